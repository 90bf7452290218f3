/** What happened in the worst call, and what do the slow calls do that the others do not? */

import type { Block, Column, Line, Table } from '../../format/block.js';
import { formatShare, plural } from '../../format/number.js';
import { compareText, type Order } from '../../format/order.js';
import type { CallTree } from '../../tree/call-tree.js';
import type { TreeNode } from '../../tree/node.js';
import { figuresOf } from '../../tree/saved.js';
import { contains, filterText, titleOf } from '../branches.js';
import { duration, WHERE } from '../cells.js';
import { chiefPlaces, exportedDifference, type Comparison } from '../comparison.js';
import {
  compareSlowest,
  pathIn,
  slowCallsOf,
  waitsIn,
  type SlowCalls,
  type Slowest,
} from '../slow-calls.js';
import { isFull, type Answer, type TwoSides, type Selection, type View } from '../view.js';
import { exportedWait } from '../waiting.js';
import { both, differenceOf, pairBy, signed, stepOf } from './changes.js';
import { tree as treeView } from './tree.js';

const USUAL_CALLS = 5;

const ORDERS: Partial<Record<Order, (it: Slowest) => number>> = {
  share: ({ duration }) => duration,
  max: ({ duration }) => duration,
  name: () => 0,
};

export const slowest: View = {
  sorts: Object.keys(ORDERS) as Order[],
  hasDepth: true,
  hasNoGraph: true,
  isUsual: (_, detail) => isFull(detail),
  lack: (subject) =>
    treeView.lack(subject) ??
    (slowestCalls(subject.tree, {}).length > 0
      ? undefined
      : 'the profile has no slowest call, which takes a root span that has ended'),
  answer: ({ tree }, selection) => ({
    fields: ['path', 'date', 'duration', 'busy'],
    rows: () =>
      slowestCalls(tree, selection)
        .slice(0, selection.top)
        .map((it) => rowOf(it, tree, selection)),
    blocks: () => blocksOf(tree, selection),
  }),
  compare,
};

function slowestCalls({ root }: CallTree, { filter, sort = 'share' }: Selection): Slowest[] {
  const keyOf = ORDERS[sort] ?? ORDERS.share!;
  return root.children
    .filter((node) => !filter || [...node.walk()].some((it) => contains(filterText(it), filter)))
    .flatMap((node) => (node.slowest ? { ...node.slowest, node } : []))
    .sort((a, b) => keyOf(b) - keyOf(a) || compareText(titleOf(a.node), titleOf(b.node)));
}

function rowOf(
  call: Slowest,
  { hasBusy, hasWaits, hasSamples }: CallTree,
  { depth = Infinity }: Selection,
): object {
  const { node, root, date, duration, functions } = call;
  const slow = slowCallsOf(node);
  const nodes = [...root.walk()].filter((it) => it.depth <= depth);
  return {
    ...{ path: node.path, date, duration, busy: hasBusy ? root.busy : undefined },
    children: nodes.slice(1).map((it) => ({ path: pathIn(call, it), ...figuresOf(it, hasBusy) })),
    waits: hasWaits
      ? nodes.flatMap((it) =>
          waitsIn(call, it).map((row) => ({ path: pathIn(call, it), ...exportedWait(row) })),
        )
      : undefined,
    functions: hasSamples
      ? functions.tally().map(({ weight, ...place }) => ({ ...place, time: weight }))
      : undefined,
    slow: slow && {
      ...{ calls: slow.calls, from: slow.from, mean: slow.call.these, usual: slow.call.those },
      places: chiefPlaces(slow).map((it) => exportedDifference(it, ['slow', 'usual'])),
    },
  };
}

const slowText = ({ calls }: SlowCalls, node: TreeNode): string =>
  `${plural(Math.round(calls), 'call')}, ${formatShare(calls / node.calls)} of all`;

const dateText = (date: number): string =>
  `${new Date(date).toISOString().replace('T', ' ').slice(0, -1)} UTC`;

/** The bars of one call are on one scale. */
function linesOf(call: Comparison, remark: string): Line[] {
  const longest = Math.max(call.these, call.those);
  const below = (it: Comparison, depth: number): Line[] => [
    {
      depth,
      cells: [
        it.text,
        ...[it.these, it.those].map((ms) => ({ ...duration(ms), share: ms / longest })),
        depth === 0 ? remark : it.where,
      ],
    },
    ...it.below.flatMap((part) => below(part, depth + 1)),
  ];
  return below(call, 0);
}

function tableOf(heading: string, [title, other]: string[], lines: Line[]): Table[] {
  const columns: Column[] = [
    { title, text: true, width: 64 },
    { title: 'took' },
    { title: other },
    { ...WHERE, remark: true },
  ];
  return lines.length > 0 ? [{ heading, columns, lines }] : [];
}

function blocksOf(tree: CallTree, selection: Selection): Block[] {
  const all = slowestCalls(tree, selection);
  const shown = all.slice(0, selection.top ?? USUAL_CALLS);
  const slowest = shown.flatMap((it) =>
    linesOf(compareSlowest(it, selection.depth).call, dateText(it.date)),
  );
  const slow = shown.flatMap(({ node }) => {
    const its = slowCallsOf(node);
    return its ? linesOf(its.call, slowText(its, node)) : [];
  });
  return [
    ...tableOf('Slow calls', ['slow calls', 'the others'], slow),
    ...tableOf('Slowest calls', ['slowest call', 'mean call'], slowest),
    ...(shown.length < all.length ? ['further slowest calls are not shown'] : []),
  ];
}

function compare({ before, after }: TwoSides, selection: Selection): Answer {
  const sides = [before, after].map(({ tree }) => slowestCalls(tree, selection));
  const changes = [...pairBy(sides, ({ node }) => titleOf(node)).values()]
    .map(([[was], [is]]) => ({
      node: (is ?? was).node,
      duration: differenceOf(was?.duration, is?.duration),
    }))
    .sort((a, b) => Math.abs(stepOf(b.duration)) - Math.abs(stepOf(a.duration)))
    .slice(0, selection.top);
  const lines = changes
    .slice(0, selection.top ?? USUAL_CALLS)
    .map(({ node, duration }) => ({ cells: [titleOf(node), both(duration), signed(duration)] }));
  const columns = [{ title: 'slowest call', text: true }, { title: 'took' }, { title: 'change' }];
  return {
    rows: () => changes.map(({ node, duration }) => ({ path: node.path, duration })),
    blocks: () => [{ heading: 'Slowest calls', columns, lines }],
  };
}
