/** Which line loads which package, and what does that cost? */

import type { Block } from '../../format/block.js';
import { formatDuration } from '../../format/duration.js';
import type { CallTree } from '../../tree/call-tree.js';
import { contains, sumOf, whereIs } from '../branches.js';
import { estimate, WHERE } from '../cells.js';
import { findingsOf } from '../findings/index.js';
import { importsOf, withAllBelow, type Import } from '../importing.js';
import type { Answer, Selection, TwoSides, View } from '../view.js';
import { both, differenceOf, pairBy, signed, stepOf, UNTESTED } from './changes.js';
import { functions, SAMPLED } from './functions.js';

const USUAL_ROWS = 15;

const IMPORT = { title: 'import', text: true };

export const imports: View = {
  sorts: ['share', 'total'],
  hasDepth: true,
  hasNoGraph: true,
  isOccasional: true,
  lack: functions.lack,
  isUsual: (subject) => findingsOf(subject).some(({ kind }) => kind === 'import'),
  answer: ({ tree }, selection) => ({
    fields: ['name', 'file', 'line', 'self', 'total', 'through'],
    rows: () => find(tree, selection, selection.top).map(rowOf),
    blocks: () => blocksOf(tree, selection),
  }),
  compare,
};

const pathTo = ({ parent }: Import): string[] => (parent ? [...pathTo(parent), parent.name] : []);

function rowOf(it: Import): object {
  const { name, place, self, total } = it;
  const where = place.file === '' ? {} : { file: place.file, line: place.line };
  return { name, ...where, self, total, through: pathTo(it) };
}

/** The costliest, each after the one that led to it. */
function find(tree: CallTree, { filter, depth = Infinity }: Selection, top = Infinity): Import[] {
  const all = withAllBelow(importsOf(tree)).filter(
    (it) => pathTo(it).length < depth && contains(`${it.name} ${it.place.file}`, filter),
  );
  const kept = new Set(all.toSorted((a, b) => b.total - a.total).slice(0, top));
  return all.filter((it) => kept.has(it));
}

function blocksOf(tree: CallTree, selection: Selection): Block[] {
  const lines = find(tree, selection, selection.top ?? USUAL_ROWS).map((it) => ({
    depth: selection.filter ? 0 : pathTo(it).length,
    cells: [it.name, estimate(it.total), estimate(it.self), whereIs(it.place)],
  }));
  if (lines.length === 0) return ['no import took long enough for a CPU sample'];
  const columns = [IMPORT, { title: 'total' }, { title: 'itself', worth: 1 }, WHERE];
  return [{ heading: 'Imports', columns, lines }, SAMPLED];
}

/** They are paired by what they load, as a mended import is often on another line. */
function compare({ before, after }: TwoSides, selection: Selection): Answer {
  const sides = [before, after].map(({ tree }) =>
    find(tree, selection).filter((it) => !pathTo(it).includes(it.name)),
  );
  const rows = Array.from(
    pairBy(sides, ({ name }) => name),
    ([name, pair]) => ({
      name,
      total: differenceOf(...pair.map((side) => sumOf(side, ({ total }) => total))),
    }),
  )
    .sort((a, b) => Math.abs(stepOf(b.total)) - Math.abs(stepOf(a.total)))
    .slice(0, selection.top);
  const lines = rows.slice(0, selection.top ?? USUAL_ROWS).map(({ name, total }) => ({
    cells: [name, both(total, formatDuration, '≈'), signed(total, formatDuration, '≈')],
  }));
  const columns = [IMPORT, { title: 'total' }, { title: 'change' }];
  return {
    rows: () => rows,
    blocks: () =>
      lines.length > 0 ? [{ heading: 'Imports', columns, lines }, SAMPLED, UNTESTED] : [],
  };
}
