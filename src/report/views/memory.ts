/** Which functions allocate? */

import { quantity, type Block } from '../../format/block.js';
import { formatBytes, formatShare } from '../../format/number.js';
import { BYTE_FIGURES, type ByteFigure, type CallTree } from '../../tree/call-tree.js';
import { keyOfPlace, plainPlace, type Place } from '../../tree/stacks.js';
import { contains, sumOf, whereIs } from '../branches.js';
import { FUNCTION, WHERE } from '../cells.js';
import type { Answer, Selection, TwoSides, View } from '../view.js';
import { functionsOf, workOf } from '../work.js';
import { both, differenceOf, pairBy, signed, UNTESTED } from './changes.js';
import { beyondLoad, loadOf, notesOnLoad } from './work-diff.js';

const USUAL_ROWS = 10;
const SAMPLED = '≈ estimated from samples of allocations, which leave out the contents of Buffers';

/** A figure that was not recorded is null. */
type Row = Place & Record<ByteFigure, number | null>;

export const memory: View = {
  sorts: [],
  lack: ({ tree }) =>
    tree.hasBytes
      ? undefined
      : 'no allocations were recorded: use AKUKU_HEAP=1, run --heap or callTree({ heap: true })',
  answer: ({ tree }, selection) => ({
    fields: ['name', 'file', 'line', ...BYTE_FIGURES],
    rows: () =>
      rowsOf(tree, { ...selection, frames: selection.frames ?? 'all' }).slice(0, selection.top),
    blocks: () => blocksOf(tree, selection),
  }),
  compare,
};

const figuresOf = ({ bytes }: CallTree): ByteFigure[] => BYTE_FIGURES.filter((it) => bytes[it]);

/** Unless all frames are asked for, a function has the bytes of the libraries that it called. */
function rowsOf(tree: CallTree, { frames, filter }: Selection): Row[] {
  const figures = figuresOf(tree);
  const none = { allocated: tree.bytes.allocated ? 0 : null, kept: tree.bytes.kept ? 0 : null };
  const rows = new Map<string, Row>();
  for (const figure of figures) {
    const stacks = [tree.bytes[figure]];
    const found =
      frames === 'all'
        ? functionsOf(stacks).map((it) => ({ ...it, time: it.self }))
        : workOf(stacks);
    for (const it of found.filter(({ time }) => time >= 1)) {
      const row = rows.get(keyOfPlace(it)) ?? { ...plainPlace(it), ...none };
      rows.set(keyOfPlace(it), { ...row, [figure]: Math.round(it.time) });
    }
  }
  return [...rows.values()]
    .filter(({ name, file }) => contains(`${name} ${file}`, filter))
    .sort((a, b) => b[figures[0]]! - a[figures[0]]!);
}

function blocksOf(tree: CallTree, selection: Selection): Block[] {
  const figures = figuresOf(tree);
  const all = tree.bytes[figures[0]]!.total;
  const lines = rowsOf(tree, selection)
    .slice(0, selection.top ?? USUAL_ROWS)
    .map((row) => ({
      cells: [
        row.name,
        ...figures.map((it) => quantity(row[it]!, formatBytes, '≈')),
        quantity(row[figures[0]]! / all, formatShare),
        whereIs(row),
      ],
    }));
  const columns = [FUNCTION, ...figures.map((title) => ({ title })), { title: 'of all' }, WHERE];
  return lines.length > 0 ? [{ heading: 'Allocations', columns, lines }, SAMPLED] : [];
}

function compare(change: TwoSides, selection: Selection): Answer {
  const { before, after } = change;
  const load = loadOf(change);
  const [figure] = figuresOf(after.tree);
  const sides = [before, after].map(({ tree }) => rowsOf(tree, selection));
  const rows = [...pairBy(sides, ({ name, file }) => `${name} ${file}`).values()]
    .map((pair) => {
      const [allocated, kept] = BYTE_FIGURES.map((it) =>
        differenceOf(...pair.map((side) => sumOf(side, (row) => row[it] ?? 0))),
      );
      return { ...plainPlace(pair[1][0] ?? pair[0][0]), allocated, kept };
    })
    .sort((a, b) => Math.abs(beyondLoad(b[figure], load)) - Math.abs(beyondLoad(a[figure], load)))
    .slice(0, selection.top);
  const changed = rows.filter((row) => load === 1 || beyondLoad(row[figure], load) !== 0);
  const lines = changed.slice(0, selection.top ?? USUAL_ROWS).map((row) => ({
    cells: [
      row.name,
      both(row[figure], formatBytes, '≈'),
      signed(row[figure], formatBytes, '≈'),
      whereIs(row),
    ],
  }));
  const columns = [FUNCTION, { title: figure }, { title: 'change' }, WHERE];
  return {
    rows: () => rows,
    blocks: () => [
      { heading: 'Allocations', columns, lines },
      SAMPLED,
      ...notesOnLoad(load),
      UNTESTED,
    ],
  };
}
