/** Which calls have not ended, and where do they wait? */

import type { Named } from '../../core/nesting.js';
import { quantity, type Block } from '../../format/block.js';
import { formatDuration } from '../../format/duration.js';
import { formatNumber } from '../../format/number.js';
import { compareText, type Order } from '../../format/order.js';
import type { CallTree } from '../../tree/call-tree.js';
import { contains, pathText, sumOf, whereIs } from '../branches.js';
import { groupBy } from '../grouping.js';
import type { Answer, Selection, TwoSides, View } from '../view.js';
import { both, differenceOf, pairBy } from './changes.js';

const USUAL_ROWS = 10;
/** A busy server has young calls open at any moment. */
const OLD_MS = 1000;

const NAME = { title: 'open calls', text: true, width: 60 };

interface OpenRow {
  path: Named[];
  count: number;
  oldest: number;
  file?: string;
  line?: number;
}

const ORDERS: Partial<Record<Order, (it: OpenRow) => number>> = {
  share: ({ oldest }) => oldest,
  max: ({ oldest }) => oldest,
  calls: ({ count }) => count,
  name: () => 0,
};

export const open: View = {
  sorts: Object.keys(ORDERS) as Order[],
  hasNoGraph: true,
  isOccasional: true,
  isUsual: ({ tree }) => rowsOf(tree, {}).some(({ oldest }) => oldest >= OLD_MS),
  lack: ({ tree }) =>
    tree.isRecorded
      ? undefined
      : 'open calls come with the call tree: use AKUKU_ALL=1, or run --all',
  answer: ({ tree }, selection) => ({
    fields: ['path', 'count', 'oldest', 'file', 'line'],
    rows: () => rowsOf(tree, selection).slice(0, selection.top),
    blocks: () => blocksOf(rowsOf(tree, selection), selection),
  }),
  compare,
};

function rowsOf({ open }: CallTree, { filter, sort = 'share' }: Selection): OpenRow[] {
  const keyOf = ORDERS[sort] ?? ORDERS.share!;
  const rows = open.groups
    .filter(({ kind }) => !kind.abandoned)
    .map(({ kind: { scope, name, frames }, count, oldest }): OpenRow => {
      const { file, line } = frames[0] ?? {};
      return { path: [{ scope, name }], count, oldest, file, line };
    })
    .filter((it) => contains(`${it.path[0].scope}/${it.path[0].name} ${whereIs(it)}`, filter));
  return groupBy(rows, (it) => `${pathText(it.path)}\n${whereIs(it)}`)
    .map((same) => ({
      ...same[0],
      count: sumOf(same, ({ count }) => count),
      oldest: Math.max(...same.map(({ oldest }) => oldest)),
    }))
    .sort((a, b) => keyOf(b) - keyOf(a) || compareText(pathText(a.path), pathText(b.path)));
}

function blocksOf(rows: OpenRow[], { top = USUAL_ROWS }: Selection): Block[] {
  if (rows.length === 0) return ['no call was open at the last save'];
  const columns = [
    NAME,
    { title: 'count' },
    { title: 'oldest' },
    { title: 'awaits', text: true, tone: 'dim' as const, remark: true },
  ];
  const lines = rows.slice(0, top).map((it) => ({
    cells: [
      pathText(it.path),
      quantity(it.count, formatNumber),
      quantity(it.oldest, formatDuration),
      whereIs(it),
    ],
  }));
  const rest = rows.length > top ? ['further open calls are not shown'] : [];
  return [{ heading: 'Open calls', columns, lines }, ...rest];
}

function compare({ before, after }: TwoSides, selection: Selection): Answer {
  const sides = [before, after].map(({ tree }) => rowsOf(tree, selection));
  const changes = [...pairBy(sides, ({ path }) => pathText(path)).values()]
    .map((pair) => ({
      path: pair.flat()[0].path,
      count: differenceOf(...pair.map((rows) => sumOf(rows, ({ count }) => count))),
      oldest: differenceOf(...pair.map((rows) => Math.max(0, ...rows.map(({ oldest }) => oldest)))),
    }))
    .slice(0, selection.top);
  const columns = [NAME, { title: 'count' }, { title: 'oldest' }];
  const lines = changes.map(({ path, count, oldest }) => ({
    cells: [pathText(path), both(count, formatNumber), both(oldest)],
  }));
  return { rows: () => changes, blocks: () => [{ heading: 'Open calls', columns, lines }] };
}
