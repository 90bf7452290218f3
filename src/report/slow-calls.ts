/** A root's slowest call, and the line between its slow calls and its usual ones. */

import { once } from '../core/once.js';
import { addBranch, blankSet } from '../tree/classes.js';
import type { DurationClass, SlowestCall, TreeNode } from '../tree/node.js';
import { waitsOf } from '../tree/saved.js';
import type { Weighed } from '../tree/stacks.js';
import { sumOf } from './branches.js';
import { callsOf, compareCalls, joinFunctions, type Compared } from './comparison.js';
import { largestOf } from './grouping.js';
import { byLine, type WaitRow } from './waiting.js';

/** Slow calls take this many times as long as the others, and are at most this part of all. */
const FAR_SLOWER = 4;
const MOST_SHARE = 0.55;

export interface Slowest extends SlowestCall {
  /** Of all its calls. */
  node: TreeNode;
}

export interface SlowCalls extends Compared {
  /** They took at least this long. */
  from: number;
  calls: number;
  /** How many of them were recorded. */
  seen: number;
}

/** The node under `root` for a node of another tree of the same calls. */
export const twinUnder = (root: TreeNode, path: TreeNode['path']): TreeNode | undefined =>
  path.reduce<TreeNode | undefined>((node, name) => node?.childNamed(name), root);

/** The path in the thread's tree, where the root may have got another name since. */
export const pathIn = (call: Slowest, node: TreeNode): TreeNode['path'] => [
  ...call.node.path,
  ...node.path.slice(1),
];

/** A call that was not in the sample has no lines. Its waits are divided as those of calls like it are, or else of all. */
export function waitsIn(call: Slowest, node: TreeNode): WaitRow[] {
  const alike = (call.node.classes ?? []).filter(({ from }) => from > call.duration / FAR_SLOWER);
  const usual = [...alike.map(({ root }) => root), call.node]
    .flatMap((root) => twinUnder(root, node.path.slice(1)) ?? [])
    .flatMap((twin) => waitsOf(twin));
  return waitsOf(node)
    .flatMap((wait) => {
      if (wait.lines)
        return byLine({ ...wait, unsampled: wait.lines.length > 1 ? wait.unsampled : undefined });
      const same = usual.find(
        ({ kind, peer, lines }) => kind === wait.kind && peer === wait.peer && lines,
      );
      return byLine({ ...wait, lines: same?.lines, unsampled: wait.count });
    })
    .sort((a, b) => b.time - a.time);
}

/** The slowest call, beside the mean one. */
export function compareSlowest(call: Slowest, depth?: number): Compared {
  const { root, functions, node } = call;
  const these = {
    root,
    functions: functions.tally(),
    waitStacksOf: (it: TreeNode) => waitsIn(call, it).flatMap(({ waitStacks }) => waitStacks),
  };
  const compared = compareCalls(these, callsOf(node), node, depth);
  return { ...compared, call: { ...compared.call, these: call.duration } };
}

/** The slow calls beside the others, if some are far slower. The line goes where it sets the two furthest apart, by Otsu's method. */
export const slowCallsOf = once((node: TreeNode): SlowCalls | undefined => {
  const { classes = [] } = node;
  const rest = {
    calls: node.calls - sumOf(classes, ({ root }) => root.calls),
    total: node.total - sumOf(classes, ({ root }) => root.total),
  };
  const splits = classes.flatMap((_, at) => {
    const slow = classes.slice(0, at + 1);
    const calls = sumOf(slow, ({ root }) => root.calls);
    const total = sumOf(slow, ({ root }) => root.total);
    const ratio = total / calls / ((node.total - total) / (node.calls - calls));
    const seen = sumOf(slow, (it) => it.seen);
    const others = [...classes.slice(at + 1).map(({ root }) => root), rest];
    const distance = meanLogOf(slow.map(({ root }) => root)) - meanLogOf(others);
    const isTail = seen > 1 && calls <= MOST_SHARE * node.calls && ratio >= FAR_SLOWER;
    return isTail ? { slow, calls, seen, gap: calls * (node.calls - calls) * distance ** 2 } : [];
  });
  if (splits.length === 0) return undefined;
  const { slow, calls, seen } = largestOf(splits, ({ gap }) => gap);
  const [these, those] = [0, 1].map(() => blankSet(node, Infinity));
  addBranch(those.root, node, those);
  for (const { root } of slow) {
    addBranch(these.root, root, these);
    addBranch(those.root, root, those, -1);
  }
  const functions = joinFunctions(slow.flatMap(functionsOf));
  const less = functions.map((it) => ({ ...it, weight: -it.weight }));
  const others = joinFunctions([...callsOf(node).functions, ...less]);
  return {
    ...compareCalls({ ...these, functions }, { ...those, functions: others }, node),
    from: slow.at(-1)!.from,
    calls,
    seen,
  };
});

function meanLogOf(groups: { calls: number; total: number }[]): number {
  const timed = groups.filter(({ calls, total }) => calls > 0 && total > 0);
  return (
    sumOf(timed, ({ calls, total }) => calls * Math.log(total / calls)) /
      sumOf(timed, ({ calls }) => calls) || 0
  );
}

/** A class has the samples of the calls that were recorded. */
const functionsOf = ({ root, seen, functions }: DurationClass): Weighed[] =>
  functions.tally().map((it) => ({ ...it, weight: (it.weight * root.calls) / (seen || 1) }));
