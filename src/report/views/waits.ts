/** What did it wait for, and on which line? */

import { quantity, type Block, type Column, type Quantity } from '../../format/block.js';
import { formatDuration } from '../../format/duration.js';
import { formatNumber } from '../../format/number.js';
import { compareText, type Order } from '../../format/order.js';
import type { CallTree } from '../../tree/call-tree.js';
import type { TreeNode } from '../../tree/node.js';
import { contains, filterText, pathText, sumOf, whereIs } from '../branches.js';
import { duration, WHERE } from '../cells.js';
import { isFull, type Answer, type TwoSides, type Selection, type View } from '../view.js';
import {
  exportedWait,
  formatRate,
  hostOf,
  objectOf,
  waitRowsOf,
  type WaitRow,
} from '../waiting.js';
import {
  both,
  BY_THE_CALL,
  differenceOf,
  pairBy,
  rootCallsOf,
  signed,
  stepOf,
  UNTESTED,
} from './changes.js';

export const LINES_SAMPLED = '≈ divided among its lines by a sample of the calls';

const USUAL_ROWS = 20;
/** A table leaves out a wait that is less than this part of all. */
const SMALL = 0.001;

interface Found {
  node: TreeNode;
  row: WaitRow;
}

const ORDERS: Partial<Record<Order, (it: WaitRow) => number>> = {
  share: ({ time }) => time,
  total: ({ time }) => time,
  calls: ({ count }) => count,
  mean: ({ time, count }) => (count > 0 ? time / count : 0),
};

const WHAT: Column = { title: 'waits for', text: true, width: 40 };

export const waits: View = {
  sorts: Object.keys(ORDERS) as Order[],
  hasDepth: true,
  // With spans, the tree shows them.
  isUsual: ({ tree }, detail) => !tree.hasSpans || isFull(detail),
  lack: ({ tree }) =>
    tree.hasWaits
      ? undefined
      : 'no waits were recorded: use AKUKU_WAITS=1, run --waits or callTree({ waits: true })',
  answer: ({ tree }, selection) => ({
    fields: [
      'path',
      'kind',
      'peer',
      'file',
      'line',
      'count',
      'time',
      'queued',
      'behind',
      'estimated',
    ],
    rows: () =>
      find(tree, selection)
        .slice(0, selection.top)
        .map(({ node, row }) => ({ path: node.path, ...exportedWait(row) })),
    blocks: () => blocksOf(find(tree, selection), selection),
  }),
  compare,
};

function find(tree: CallTree, { filter, depth = Infinity, sort = 'share' }: Selection): Found[] {
  const keyOf = ORDERS[sort] ?? ORDERS.share!;
  return [...tree.root.walk()]
    .filter((node) => node.depth <= depth)
    .flatMap((node) => waitRowsOf(node).map((row) => ({ node, row })))
    .filter(({ node, row }) =>
      contains(`${filterText(node)} ${row.kind} ${row.peer ?? ''} ${whereIs(row)}`, filter),
    )
    .sort((a, b) => keyOf(b.row) - keyOf(a.row));
}

const spanOf = (node: TreeNode): string => pathText(node.path) || node.name;

/** The items under their spans, each span where its first item was. */
function grouped<Item>(items: Item[], groupOf: (item: Item) => string): Item[] {
  const groups = items.map(groupOf);
  return items.toSorted((a, b) => groups.indexOf(groupOf(a)) - groups.indexOf(groupOf(b)));
}

function blocksOf(all: Found[], { top = USUAL_ROWS }: Selection): Block[] {
  const least = SMALL * sumOf(all, ({ node, row }) => (node.parent ? row.time : 0));
  const large = all.filter(({ row }) => row.time >= least && (row.count > 0 || row.time >= 1));
  const shown = grouped(large.slice(0, top), ({ node }) => spanOf(node));
  if (shown.length === 0) return ['nothing was waited for'];
  const counts = (ms: number, { time }: WaitRow): boolean => ms > time / 100;
  const ifAny = (ms: number, row: WaitRow, mark = ''): Quantity =>
    duration(counts(ms, row) ? ms : 0, mark);
  const lines = shown.map(({ node, row }) => {
    const mark = row.estimated ? '≈' : '';
    return {
      group: spanOf(node),
      cells: [
        objectOf(row),
        row.count > 0 ? quantity(Math.round(row.count), formatNumber, mark) : '–',
        node.calls > 0 && row.count > 0 ? quantity(row.count / node.calls, formatRate) : '–',
        quantity(row.time, formatDuration, mark),
        ifAny(row.queued, row),
        ifAny(row.behind, row, 'up to '),
        whereIs(row),
      ],
    };
  });
  const figures = [
    { title: 'count', worth: 2 },
    { title: 'a call' },
    { title: 'time' },
    { title: 'queued', worth: 3 },
    { title: 'behind', worth: 1 },
  ];
  const remarks = [
    shown.some(({ row }) => counts(row.queued, row)) &&
      'queued: the connection, or the thread pool, was still serving others',
    shown.some(({ row }) => counts(row.behind, row)) && 'behind: the thread was running other work',
    shown.some(({ row }) => row.estimated) && LINES_SAMPLED,
    shown.length < large.length && 'further waits are not shown',
  ];
  return [
    { heading: 'Waits', columns: [WHAT, ...figures, WHERE], lines },
    ...remarks.filter((it) => it !== false),
  ];
}

/**
 * An edit moves lines, and a server may get another port. So waits are paired by span, kind, host and
 * file, and those of one file in the order of their lines.
 */
function compare({ before, after }: TwoSides, selection: Selection): Answer {
  const sides = [before, after].map(({ tree }) =>
    find(tree, selection).filter(({ row }) => row.count > 0),
  );
  const keyOf = ({ node, row }: Found): string =>
    [spanOf(node), row.kind, hostOf(row), row.file].join('\n');
  const changes = [...pairBy(sides, keyOf).values()]
    .flatMap(pairLines)
    .map((pair) => {
      const { node, row } = (pair[1] ?? pair[0])!;
      const { kind, peer, file, line } = row;
      const of = (figure: (it: Found) => number): ReturnType<typeof differenceOf> =>
        differenceOf(...pair.map((it) => it && figure(it)));
      const figures = {
        count: of((it) => it.row.count),
        perCall: of((it) => it.row.count / (it.node.calls || 1)),
        time: of((it) => it.row.time),
        queued: of((it) => it.row.queued),
        timePerCall: of((it) => it.row.time / rootCallsOf(it.node)),
      };
      // Like the time, this is for one call of the outermost span.
      const often = of((it) => it.row.count / rootCallsOf(it.node));
      return { node, row, often, change: { path: node.path, kind, peer, file, line, ...figures } };
    })
    .sort(
      (a, b) =>
        Math.abs(stepOf(b.change.timePerCall)) * rootCallsOf(b.node) -
          Math.abs(stepOf(a.change.timePerCall)) * rootCallsOf(a.node) ||
        compareText(spanOf(a.node), spanOf(b.node)),
    )
    .slice(0, selection.top);
  const lines = grouped(changes.slice(0, selection.top ?? 10), ({ node }) => spanOf(node)).map(
    ({ node, row, often, change }) => ({
      group: spanOf(node),
      cells: [
        objectOf(row),
        both(often, formatRate),
        both(change.timePerCall),
        signed(change.timePerCall),
        whereIs(row),
      ],
    }),
  );
  const columns = [
    WHAT,
    { title: 'a call' },
    { title: 'time' },
    { title: 'change', worth: 1 },
    WHERE,
  ];
  return {
    rows: () => changes.map(({ change }) => change),
    blocks: () => [{ heading: 'Waits', columns, lines }, BY_THE_CALL, UNTESTED],
  };
}

/** Where one side has more lines, only those that have not moved are paired. */
function pairLines(sides: Found[][]): (Found | undefined)[][] {
  const [was, is] = sides.map((side) =>
    side.toSorted((a, b) => (a.row.line ?? 0) - (b.row.line ?? 0)),
  );
  if (was.length === is.length) return was.map((it, i) => [it, is[i]]);
  return [...pairBy([was, is], ({ row }) => `${row.line} ${row.peer}`).values()].map(
    ([[a], [b]]) => [a, b],
  );
}
