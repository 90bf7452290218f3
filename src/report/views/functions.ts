/** Which functions did the work? */

import type { Block, Column, Table } from '../../format/block.js';
import { formatDuration } from '../../format/duration.js';
import { formatShare } from '../../format/number.js';
import { compareText } from '../../format/order.js';
import { shorten } from '../../format/text.js';
import type { CallTree } from '../../tree/call-tree.js';
import { contains, filterText, sumOf, whereIs } from '../branches.js';
import type { Answer, TwoSides, Detail, Selection, View } from '../view.js';
import {
  functionsOf,
  hottestFirst,
  packagesOf,
  stacksOf,
  workOf,
  type FunctionRow,
} from '../work.js';
import { both, differenceOf, pairBy, signed, stepOf, UNTESTED } from './changes.js';

export const SAMPLED = '≈ estimated from CPU samples';

const NAME_WIDTH = 32;
const USUAL_ROWS = 10;
const MOST_PACKAGES = 8;

const NAME: Column = { title: 'function', text: true };
const WHERE: Column = { title: '', text: true, tone: 'dim' };

export const estimate = (ms: number): string => (ms > 0 ? `≈${formatDuration(ms)}` : '–');

export const functions: View = {
  sorts: ['share', 'total', 'name'],
  lack: ({ tree }) =>
    tree.hasSamples
      ? undefined
      : 'no CPU samples were recorded: use AKUKU_CPU=1, run --cpu or callTree({ cpu: true })',
  answer: ({ tree }, selection) => ({
    fields: ['path', 'name', 'file', 'line', 'self', 'total'],
    rows: () => rowsOf(tree, selection),
    blocks: (detail) => blocksOf(tree, selection, detail),
  }),
  compare,
};

/** They come with the costliest first. */
function sorted<Row extends FunctionRow>(rows: Row[], { sort }: Selection): Row[] {
  if (sort === 'total') return rows.toSorted((a, b) => b.total - a.total);
  return sort === 'name' ? rows.toSorted((a, b) => compareText(a.name, b.name)) : rows;
}

function rowsOf(tree: CallTree, selection: Selection): object[] {
  const rows = [...tree.root.walk()].flatMap((node) => {
    const [{ path }, spans] = [node, filterText(node)];
    return functionsOf([node.stacks]).flatMap((row) =>
      contains(`${spans} ${row.name} ${row.file}`, selection.filter) ? { path, ...row } : [],
    );
  });
  return sorted(rows.sort(hottestFirst), selection).slice(0, selection.top);
}

function blocksOf(tree: CallTree, selection: Selection, detail?: Detail): Block[] {
  const { filter, top = USUAL_ROWS } = selection;
  // A filter that names spans keeps all of their functions.
  const spans = filter
    ? [...tree.root.walk()].filter((it) => contains(filterText(it), filter))
    : [];
  const stacks = stacksOf(spans.some((it) => it.stacks) ? spans : tree.root.walk());
  const keep = <Row extends FunctionRow>(rows: Row[]): Row[] =>
    sorted(rows, selection)
      .filter((row) => spans.some((it) => it.stacks) || contains(`${row.name} ${row.file}`, filter))
      .slice(0, top);
  const packages = packagesOf(stacks);
  const sampled = sumOf(packages, ({ self }) => self);
  const shareOf = (ms: number): string => `≈${formatShare(ms / sampled)}`.replace('≈<', '<');

  const own = keep(workOf(stacks).filter(({ file }) => file !== ''));
  const ownTable: Table = {
    heading: 'Functions',
    columns: [
      NAME,
      { title: 'of all work' },
      { title: 'itself' },
      { title: 'in libraries', worth: 3 },
      { title: 'in Node', worth: 2 },
      { title: 'total', worth: selection.sort === 'total' ? undefined : 1 },
      WHERE,
    ],
    lines: own.map((row) => ({
      cells: [
        shorten(row.name, NAME_WIDTH),
        shareOf(row.time),
        ...[row.self, row.inLibraries, row.inNode, row.total].map(estimate),
        whereIs(row),
      ],
    })),
  };
  const everyFrame = (): Table => ({
    heading: 'Functions',
    columns: [NAME, { title: 'self' }, { title: 'of all work' }, { title: 'total' }, WHERE],
    lines: keep(functionsOf(stacks).filter((row) => row.self > 0 || filter || selection.sort)).map(
      (row) => ({
        cells: [
          shorten(row.name, NAME_WIDTH),
          estimate(row.self),
          shareOf(row.self),
          estimate(row.total),
          whereIs(row),
        ],
      }),
    ),
  });
  const packageTable: Table = {
    heading: 'Packages',
    columns: [
      { title: 'package', text: true },
      { title: 'work' },
      { title: 'of all work' },
      { title: 'total' },
    ],
    lines: packages
      .filter(({ self, total }, i) =>
        i < Math.min(top, MOST_PACKAGES) ? self >= sampled / 200 : total >= sampled / 10,
      )
      .map(({ name, self, total }) => ({
        cells: [name, estimate(self), shareOf(self), estimate(total)],
      })),
  };
  const rest = detail === 'brief' ? [SAMPLED] : [packageTable, SAMPLED];
  if (selection.frames === 'all' || own.length === 0) return [everyFrame(), ...rest];
  return [ownTable, ...rest, "--frames all shows the libraries' and Node's functions too"];
}

/** Functions are paired by name and file, as an edit moves their lines. */
function compare({ before, after }: TwoSides, { filter, top }: Selection): Answer {
  const sides = [before, after].map(({ tree }) => functionsOf(stacksOf(tree.root.walk())));
  const rows = [...pairBy(sides, ({ name, file }) => `${name} ${file}`)]
    .filter(([key]) => contains(key, filter))
    .map(([, pair]) => {
      const { name, file, line } = pair[1][0] ?? pair[0][0];
      const [self, total] = (['self', 'total'] as const).map((key) =>
        differenceOf(...pair.map((side) => sumOf(side, (row) => row[key]))),
      );
      return { name, file, line, self, total };
    })
    .sort((a, b) => Math.abs(stepOf(b.self)) - Math.abs(stepOf(a.self)))
    .slice(0, top);
  const lines = rows.slice(0, top ?? USUAL_ROWS).map((row) => ({
    cells: [
      shorten(row.name, NAME_WIDTH),
      `≈${both(row.self)}`,
      `≈${signed(row.self)}`,
      whereIs(row),
    ],
  }));
  const columns = [NAME, { title: 'self' }, { title: 'change' }, WHERE];
  return {
    rows: () => rows,
    blocks: () => [{ heading: 'Functions', columns, lines }, SAMPLED, UNTESTED],
  };
}
