/** Which functions did the work? */

import type { Block, Table } from '../../format/block.js';
import { compareText } from '../../format/order.js';
import type { CallTree } from '../../tree/call-tree.js';
import type { TreeNode } from '../../tree/node.js';
import { plainPlace } from '../../tree/stacks.js';
import { contains, filterText, sumOf, whereIs } from '../branches.js';
import { estimate, estimatedShare, FUNCTION, WHERE } from '../cells.js';
import { withLoadingAsOne } from '../importing.js';
import type { Answer, TwoSides, Detail, Selection, View } from '../view.js';
import {
  functionsOf,
  hottestFirst,
  packagesOf,
  stacksOf,
  workOf,
  type FunctionRow,
  type Work,
} from '../work.js';
import { differenceOf, pairBy, UNTESTED } from './changes.js';
import {
  largestFirst,
  loadOf,
  notesOnLoad,
  tableOfChanges,
  workChanges,
  type WorkChange,
} from './work-diff.js';

export const SAMPLED = '≈ estimated from CPU samples';

const USUAL_ROWS = 10;
const MOST_PACKAGES = 8;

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

  const own = keep(workOf(stacks).filter(({ file }) => file !== ''));
  const ownTable: Table = {
    heading: 'Functions',
    columns: [
      FUNCTION,
      { title: 'of all work' },
      { title: 'itself' },
      { title: 'in libraries', worth: 3 },
      { title: 'in Node', worth: 2 },
      { title: 'total', worth: selection.sort === 'total' ? undefined : 1 },
      WHERE,
    ],
    lines: own.map((row) => ({
      cells: [
        row.name,
        estimatedShare(row.time / sampled),
        ...[row.self, row.inLibraries, row.inNode, row.total].map(estimate),
        whereIs(row),
      ],
    })),
  };
  const everyFrame = (): Table => ({
    heading: 'Functions',
    columns: [FUNCTION, { title: 'self' }, { title: 'of all work' }, { title: 'total' }, WHERE],
    lines: keep(functionsOf(stacks).filter((row) => row.self > 0 || filter || selection.sort)).map(
      (row) => ({
        cells: [
          row.name,
          estimate(row.self),
          estimatedShare(row.self / sampled),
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
        cells: [name, estimate(self), estimatedShare(self / sampled), estimate(total)],
      })),
  };
  const rest = detail === 'brief' ? [SAMPLED] : [packageTable, SAMPLED];
  if (selection.frames === 'all' || own.length === 0) return [everyFrame(), ...rest];
  return [ownTable, ...rest, "--frames all shows the libraries' and Node's functions too"];
}

/** Functions are paired by name and file, as an edit moves their lines. */
function compare(change: TwoSides, { filter, top, frames }: Selection): Answer {
  const keyOf = ({ name, file }: FunctionRow): string => `${name} ${file}`;
  const rowsOf = (nodes: Iterable<TreeNode>): FunctionRow[] =>
    functionsOf(stacksOf(nodes)).filter((row) => contains(keyOf(row), filter));
  const load = loadOf(change);
  const bySelf = (): WorkChange<FunctionRow>[] =>
    workChanges(change, rowsOf, keyOf, ({ self }) => self);

  function rows(): object[] {
    const pairs = pairBy(
      [change.before, change.after].map(({ tree }) => rowsOf(tree.root.walk())),
      keyOf,
    );
    return largestFirst(bySelf(), load)
      .slice(0, top)
      .map(({ row, perCall }) => {
        const [self, total] = (['self', 'total'] as const).map((key) =>
          differenceOf(...pairs.get(keyOf(row))!.map((side) => sumOf(side, (it) => it[key]))),
        );
        return { ...plainPlace(row), self, total, ...(perCall && { perCall: { self: perCall } }) };
      });
  }
  function blocks(): Block[] {
    // As in a report, a function of the application's has the work of the libraries that it called.
    const ownOf = (nodes: TreeNode[]): Work[] =>
      workOf([withLoadingAsOne(nodes)]).filter((row) => contains(keyOf(row), filter));
    const table = tableOfChanges<FunctionRow>(
      frames === 'all' ? bySelf() : workChanges(change, ownOf, keyOf, ({ time }) => time),
      load,
      top ?? USUAL_ROWS,
      [FUNCTION, { title: frames === 'all' ? 'self' : 'work' }, WHERE],
      (row) => [row.name, whereIs(row)],
    );
    return [{ heading: 'Functions', ...table }, SAMPLED, ...notesOnLoad(load), UNTESTED];
  }
  return { rows, blocks };
}
