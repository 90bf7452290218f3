/**
 * A handler that makes no promise has no span, so its work is outside any. The samples show it all the same, as
 * the outermost function of the application's, with a package or Node beneath it.
 */

import type { CallTree } from '../tree/call-tree.js';
import { HANDLER, handlerName } from '../tree/handlers.js';
import { loadTree } from '../tree/loading.js';
import type { TreeNode } from '../tree/node.js';
import { saveTree } from '../tree/saved.js';
import { importedBy, isApplication, keyOfPlace, Stacks, type Place } from '../tree/stacks.js';
import { sumOf } from './branches.js';

/** A tool calls many small functions of the application's. One gets a row from this part of all work. */
const LEAST_SHARE = 0.05;
const LEAST_MS = 50;

function handlerIn(path: Place[]): string | undefined {
  const at = path.findIndex(isApplication);
  const isCalled = at > 0 && path[at - 1].file !== '' && !path.some(importedBy);
  const isTopLevel = isCalled && path[at].line <= 1 && path[at].name === '(anonymous)';
  return isCalled && !isTopLevel ? handlerName(path[at]) : undefined;
}

/** Returns the same tree if there is no such handler. */
export function withSyncHandlers(recorded: CallTree): CallTree {
  const names = recorded.hasWaits ? namesIn(recorded) : new Set();
  if (names.size === 0) return recorded;
  const tree = loadTree(saveTree(recorded));
  const { root } = tree;
  const samples = root.stacks ?? new Stacks();
  const moved = new Map<TreeNode, number>();
  samples.release();
  root.stacks = undefined;
  samples.visit(({ weight }, path) => {
    if (weight <= 0) return;
    const name = handlerIn(path);
    const node = names.has(name) ? root.nodeFor({ scope: HANDLER, name: name! }, tree.room) : root;
    tree.stacksOf(node).add(path, weight);
    if (node !== root) moved.set(node, (moved.get(node) ?? 0) + weight);
  });
  const [stalled] = root.stalls?.functions.tally() ?? [];
  for (const [node, ms] of moved) {
    // A handler with a span has been timed, but for what it did before its first promise.
    const untimed = Math.max(Math.min(ms, node.stacks!.total - node.busy), 0);
    for (const figure of ['busy', 'self', 'total'] as const) node[figure] += untimed;
    for (const figure of ['busy', 'total'] as const)
      root[figure] = Math.max(root[figure] - untimed, 0);
    const own = stalled && node.stacks!.byPlace().get(keyOfPlace(stalled));
    if (own && own.weight > stalled.weight / 2 && root.stalls && !node.stalls) {
      node.stalls = root.stalls;
      root.stalls = undefined;
    }
  }
  return tree;
}

function namesIn({ root }: CallTree): Set<string | undefined> {
  const times = new Map<string, number>();
  root.stacks?.visit(({ weight }, path) => {
    const name = weight > 0 ? handlerIn(path) : undefined;
    if (name) times.set(name, (times.get(name) ?? 0) + weight);
  });
  const least = Math.max(
    LEAST_SHARE * sumOf([...root.walk()], (it) => it.stacks?.total ?? 0),
    LEAST_MS,
  );
  return new Set([...times].flatMap(([name, ms]) => (ms >= least ? name : [])));
}
