/** Which variables hold the memory? */

import { quantity, type Block } from '../../format/block.js';
import { formatBytes } from '../../format/number.js';
import type { Holder } from '../../profile/memory.js';
import { contains, sumOf, whereIs } from '../branches.js';
import { WHERE } from '../cells.js';
import { partsText } from '../holding.js';
import type { Answer, Selection, Subject, TwoSides, View } from '../view.js';
import { both, differenceOf, pairBy, signed, stepOf } from './changes.js';

const USUAL_ROWS = 10;

const HOLDER = { title: 'holder', text: true };
const PARTS = { title: 'in', text: true, worth: 1 };

export const holders: View = {
  sorts: [],
  hasNoGraph: true,
  lack: (subject) =>
    subject.holders
      ? undefined
      : 'no heap snapshot was read: use run --heap, or report a .heapsnapshot',
  answer: (subject, selection) => ({
    fields: [
      'holder',
      'file',
      'line',
      'bytes',
      'parts',
      'what',
      'made_file',
      'made_line',
      'grew',
      'pid',
      'thread',
    ],
    rows: () => find(subject, selection).slice(0, selection.top),
    blocks: () => [
      ...blocksOf(find(subject, selection).slice(0, selection.top ?? USUAL_ROWS)),
      ...totalOf(subject),
    ],
  }),
  compare,
};

const find = ({ holders = [] }: Subject, { filter }: Selection): Holder[] =>
  holders
    .filter(({ holder, file }) => contains(`${holder} ${file}`, filter))
    .sort((a, b) => (b.grew ?? b.bytes) - (a.grew ?? a.bytes));

function totalOf({ snapshot }: Subject): string[] {
  if (!snapshot) return [];
  const { bytes, grew } = snapshot;
  const change =
    grew === undefined
      ? ''
      : `, ${formatBytes(Math.abs(grew))} ${grew < 0 ? 'less' : 'more'} than in the first snapshot`;
  return [`the heap holds ${formatBytes(bytes)} in all${change}`];
}

function blocksOf(rows: Holder[]): Block[] {
  if (rows.length === 0) return ["no variable of the program's holds much memory"];
  const grown = rows[0].grew === undefined ? [] : [{ title: 'grew' }];
  const lines = rows.map((it) => ({
    cells: [
      it.holder,
      quantity(it.bytes, formatBytes),
      ...grown.map(() => quantity(it.grew ?? 0, formatBytes)),
      partsText(it),
      whereIs(it),
    ],
  }));
  return [
    { heading: 'Holders', columns: [HOLDER, { title: 'holds' }, ...grown, PARTS, WHERE], lines },
  ];
}

function compare({ before, after }: TwoSides, selection: Selection): Answer {
  const sides = [before, after].map((it) => find(it, selection));
  const rows = [...pairBy(sides, ({ holder, file }) => `${holder} ${file}`).values()]
    .map((pair) => {
      const { holder, file, line } = pair[1][0] ?? pair[0][0];
      return {
        holder,
        file,
        line,
        bytes: differenceOf(...pair.map((side) => sumOf(side, ({ bytes }) => bytes))),
      };
    })
    .sort((a, b) => Math.abs(stepOf(b.bytes)) - Math.abs(stepOf(a.bytes)))
    .slice(0, selection.top);
  const lines = rows.slice(0, selection.top ?? USUAL_ROWS).map((it) => ({
    cells: [it.holder, both(it.bytes, formatBytes), signed(it.bytes, formatBytes), whereIs(it)],
  }));
  const columns = [HOLDER, { title: 'holds' }, { title: 'change' }, WHERE];
  if (before.snapshot && after.snapshot) {
    const all = differenceOf(before.snapshot.bytes, after.snapshot.bytes);
    lines.push({
      cells: ['(the whole heap)', both(all, formatBytes), signed(all, formatBytes), ''],
    });
  }
  return { rows: () => rows, blocks: () => [{ heading: 'Holders', columns, lines }] };
}
