/** A root's slowest call, beside its mean one. */

import { shorten } from '../format/text.js';
import type { CallTree } from '../tree/call-tree.js';
import type { SlowestCall, TreeNode } from '../tree/node.js';
import { waitsOf } from '../tree/saved.js';
import { sumOf, titleOf, whereIs } from './branches.js';
import type { Selection } from './view.js';
import { byLine, formatRate, objectOf, waitRowsOf, type WaitRow } from './waiting.js';
import { workOf } from './work.js';

/** What is less than this part of both the slowest call and the mean one gets no line. */
const SMALL = 0.03;
/** What others caused of a wait gets one from this part of the wait. */
const LARGE = 0.2;

export interface Slowest extends SlowestCall {
  /** Of all its calls. */
  node: TreeNode;
}

/** The node of all calls for a node of this one. */
const twinOf = (call: Slowest, node: TreeNode): TreeNode | undefined =>
  node === call.root ? call.node : twinOf(call, node.parent!)?.childNamed(node);

/** The path in the thread's tree, where the root may have got another name since. */
export const pathIn = (call: Slowest, node: TreeNode): TreeNode['path'] => [
  ...call.node.path,
  ...node.path.slice(1),
];

/** A call that was not in the sample has no lines, so its waits are divided as those of all calls are. */
export function waitsIn(call: Slowest, node: TreeNode): WaitRow[] {
  const twin = twinOf(call, node);
  const usual = twin ? waitsOf(twin) : [];
  return waitsOf(node)
    .flatMap((wait) => {
      if (wait.lines)
        return byLine({ ...wait, unsampled: wait.lines.length > 1 ? wait.unsampled : undefined });
      const lines = usual.find(({ kind, peer }) => kind === wait.kind && peer === wait.peer)?.lines;
      return byLine({ ...wait, lines, unsampled: wait.count });
    })
    .sort((a, b) => b.time - a.time);
}

/** One line of the comparison: the milliseconds in the slowest call, and in the mean one. */
export interface Comparison {
  kind: 'span' | 'wait' | 'code';
  text: string;
  where: string;
  slowest: number;
  mean: number;
  below: Comparison[];
}

export function comparisonOf(
  call: Slowest,
  { hasBusy }: CallTree,
  { depth = Infinity }: Selection,
): Comparison {
  const meanOf = (ms = 0): number => ms / call.node.calls || 0;
  const part = (
    kind: Comparison['kind'],
    text: string,
    slowest: number,
    all?: number,
    where = '',
  ): Comparison => ({
    ...{ kind, text, where, slowest, mean: meanOf(all), below: [] },
  });
  const isLarge = (it: Comparison): boolean =>
    it.slowest > SMALL * call.duration || it.mean > SMALL * meanOf(call.node.total);

  function ofSpan(node: TreeNode): Comparison {
    const twin = twinOf(call, node);
    const usual = twin ? waitRowsOf(twin) : [];
    const waits = waitsIn(call, node).map((row) => {
      const same = usual.find(
        (it) => objectOf(it) === objectOf(row) && whereIs(it) === whereIs(row),
      );
      const often = row.count >= 1.5 ? `, ${formatRate(row.count)} times` : '';
      const below = [
        part('wait', 'in a queue', row.queued, same?.queued),
        part('wait', 'behind other work, at most', row.behind, same?.behind),
      ].filter((it) => it.slowest > LARGE * row.time && isLarge(it));
      const text = `waits for ${shorten(objectOf(row), 40)}${often}`;
      return { ...part('wait', text, row.time, same?.time, whereIs(row)), below };
    });
    const children = node.depth < depth ? node.children.map(ofSpan) : [];
    const work = hasBusy && node === call.root ? ofWork() : [];
    const below = [...children, ...waits, ...work]
      .filter(isLarge)
      .sort((a, b) => b.slowest - a.slowest);
    const times = node !== call.root && node.calls > 1 ? `, ${formatRate(node.calls)} calls` : '';
    return { ...part('span', titleOf(twin ?? node) + times, node.total, twin?.total), below };
  }

  /** The functions are those of the whole call, its children too. */
  function ofWork(): Comparison[] {
    const [own, all] = [call.root, call.node].map((it) => [...it.walk()]);
    const functions = call.functions.tally().filter(({ file }) => file !== '');
    const usual = workOf(all.map(({ stacks }) => stacks));
    const below = functions.map((it) => {
      const same = usual.find((row) => row.name === it.name && whereIs(row) === whereIs(it));
      return part('code', `in ${shorten(it.name, 40)}`, it.weight, same?.time, whereIs(it));
    });
    const [busy, allBusy] = [own, all].map((nodes) => sumOf(nodes, (it) => it.busy));
    const text = own.length > 1 ? 'works, with the spans below it' : 'works';
    return [{ ...part('code', text, busy, allBusy), below: below.filter(isLarge).slice(0, 3) }];
  }
  return { ...ofSpan(call.root), slowest: call.duration };
}
