/** What the comparisons of trees have in common. Their figures are those of one run. */

import type { Quantity } from '../../format/block.js';
import { formatDuration } from '../../format/duration.js';
import type { CallTree } from '../../tree/call-tree.js';
import type { TreeNode } from '../../tree/node.js';
import { countOfCalls, rootOf } from '../branches.js';

export interface Difference {
  before: number;
  after: number;
  /** As a fraction of `before`. */
  change: number | null;
}

export const UNTESTED =
  'these are means of a run, and are not tested against chance as the flat view is';

export const differenceOf = (before = 0, after = 0): Difference => ({
  before,
  after,
  change: before === after ? 0 : before > 0 ? (after - before) / before : null,
});

/** The calls of a node's root span, by which its figures are compared. The time outside any span counts as one. */
export const rootCallsOf = (node: TreeNode): number => countOfCalls(rootOf(node));

export const twinIn = (tree: CallTree, node: TreeNode): TreeNode | undefined =>
  node.parent ? twinIn(tree, node.parent)?.childNamed(node) : tree.root;

export const BY_THE_CALL = "a span's times are for one call of the outermost span";

export const stepOf = (it?: Difference): number => (it ? it.after - it.before : 0);

export const signed = (it: Difference, format = formatDuration, mark = ''): Quantity => ({
  text: mark + (stepOf(it) > 0 ? '+' : '') + format(stepOf(it)),
  value: stepOf(it),
});

export const both = (it: Difference, format = formatDuration, mark = ''): Quantity => ({
  text: `${mark}${format(it.before)} → ${format(it.after)}`,
  value: it.after,
});

/** Gathers the rows of two sides by a key. */
export function pairBy<Row>(
  sides: Row[][],
  keyOf: (row: Row) => string,
): Map<string, [Row[], Row[]]> {
  const groups = new Map<string, [Row[], Row[]]>();
  sides.forEach((rows, side) => {
    for (const row of rows) {
      if (!groups.has(keyOf(row))) groups.set(keyOf(row), [[], []]);
      groups.get(keyOf(row))![side].push(row);
    }
  });
  return groups;
}
