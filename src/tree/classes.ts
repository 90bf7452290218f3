/**
 * Keeps the slow calls of a root apart from its usual ones. Which are slow is known only in the end, and may differ
 * from one process to the next. So calls are sorted into classes with fixed bounds, which add up in any order. Only the
 * slowest few classes are kept: what they leave of the root's figures are those of all quicker calls.
 */

import type { Named } from '../core/nesting.js';
import { TreeNode, type CallSet, type DurationClass } from './node.js';
import { Stacks, type Room } from './stacks.js';

export const LEAST_CLASS_MS = 1;
const CLASSES_A_ROOT = 6;
const NODES_A_CLASS = 30;

export const blankSet = (name: Named, nodes: number): CallSet => ({
  root: new TreeNode(name, undefined, 1),
  functions: new Stacks(),
  left: nodes - 1,
});

/** Nothing if calls that are so quick are not kept apart. */
export function classOf(node: TreeNode, duration: number, room: Room): DurationClass | undefined {
  if (!(duration >= LEAST_CLASS_MS)) return undefined;
  const from = 2 ** Math.floor(Math.log2(duration));
  const classes = (node.classes ??= []);
  let at = 0;
  while (at < classes.length && classes[at].from > from) at++;
  if (classes[at]?.from === from) return classes[at];
  const isFull = classes.length === CLASSES_A_ROOT || room.left <= 0;
  if (isFull && at === classes.length) return undefined;
  if (isFull) classes.pop();
  else room.left--;
  classes.splice(at, 0, { ...blankSet(node, NODES_A_CLASS), from, seen: 0 });
  return classes[at];
}

/** Adds the figures of a node and all below it, `weight` times. */
export function addBranch(target: TreeNode, node: TreeNode, room: Room, weight = 1): void {
  target.addNode(node, weight);
  for (const child of node.children) addBranch(target.nodeFor(child, room), child, room, weight);
}

export function forgetClasses(node: TreeNode, room: Room): void {
  room.left += node.classes?.length ?? 0;
  node.classes = undefined;
}

export function moveClasses(node: TreeNode, target: TreeNode, room: Room): void {
  const { classes = [] } = node;
  forgetClasses(node, room);
  for (const { from, seen, root, functions } of classes) {
    const its = classOf(target, from, room);
    if (!its) continue;
    its.seen += seen;
    addBranch(its.root, root, its);
    its.functions.take(functions);
  }
}
