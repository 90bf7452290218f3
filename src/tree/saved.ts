/** A call tree as a profile holds it, and back. `docs/profile-format.md` is its specification. */

import type { Named } from '../core/nesting.js';
import type { Rename } from '../core/routes.js';
import { saturate } from '../stats/arithmetic.js';
import { CallTree } from './call-tree.js';
import type { NodeFigures, TreeNode } from './node.js';
import type { Place, Stack } from './stack.js';
import { waitOf, type SavedWait } from './waits/wait.js';

export interface SavedNode extends Named, NodeFigures {
  /** The index of an earlier node, or -1. */
  parent: number;
  waits?: SavedWait[];
}

export interface SavedTree {
  /** `busy` is here if the nodes have it, and `waits` if they were recorded. */
  outside: { total: number; busy?: number; waits?: SavedWait[] };
  nodes: SavedNode[];
  functions?: Place[];
  /** Four numbers each: the indexes of a node, an earlier stack and a function, and milliseconds. */
  stacks?: number[];
}

export function figuresOf(node: TreeNode, hasBusy: boolean): NodeFigures {
  const { calls, total, self, busy, max, running } = node;
  return {
    calls,
    total: saturate(total),
    self: saturate(self),
    ...(hasBusy && { busy }),
    max,
    ...(running > 0 && { running }),
    ...((node.uncertain || node.guesses > 0) && { uncertain: true }),
  };
}

/** `loose` are further nodes below the root. */
export function saveTree({ root, hasBusy, hasWaits }: CallTree, loose: TreeNode[] = []): SavedTree {
  const all = [root, ...loose].flatMap((node) => [...node.walk()]);
  const indexes = new Map(all.map((node, i) => [node, i - 1]));
  const nodes = all.slice(1).map((node) => {
    const { scope, name, parent } = node;
    const waits = waitsOf(node);
    return {
      parent: indexes.get(parent!)!,
      scope,
      name,
      ...figuresOf(node, hasBusy),
      ...(waits.length > 0 && { waits }),
    };
  });
  const outside = {
    total: root.total,
    ...(hasBusy && { busy: Math.max(root.busy, 0) }),
    ...(hasWaits && { waits: waitsOf(root) }),
  };
  return { outside, nodes, ...saveStacks(all) };
}

export const waitsOf = ({ waits = [] }: TreeNode): SavedWait[] =>
  waits.filter((it) => !it.isEmpty).map((it) => it.save());

function saveStacks(nodes: TreeNode[]): Pick<SavedTree, 'functions' | 'stacks'> {
  const places = new Map<Place, number>();
  const stacks: number[] = [];
  function save(stack: Stack | undefined, node: number, caller: number): void {
    for (const [place, callee] of stack?.callees ?? []) {
      if (!places.has(place)) places.set(place, places.size);
      stacks.push(node, caller, places.get(place)!, Math.round(callee.self * 1000) / 1000);
      save(callee, node, stacks.length / 4 - 1);
    }
  }
  nodes.forEach((node, i) => save(node.stacks, i - 1, -1));
  return stacks.length > 0
    ? { functions: [...places.keys()].map((it) => ({ ...it })), stacks }
    : {};
}

/** Adds a valid saved tree. Its figures are multiplied by `weight`, so -1 takes them away. */
export function addTree(tree: CallTree, saved: SavedTree, weight = 1): CallTree {
  const { root } = tree;
  tree.hasBusy &&= saved.outside.busy !== undefined;
  root.add({ ...saved.outside, calls: 0, self: 0, max: 0 }, weight);
  tree.hasWaits ||= saved.outside.waits !== undefined;
  const addWaits = (node: TreeNode, waits: SavedWait[] = []): void =>
    waits.forEach((it) => waitOf(node, it.kind, it.peer).addSaved(it, weight));
  addWaits(root, saved.outside.waits);
  const nodes: TreeNode[] = [];
  for (const node of saved.nodes) {
    nodes.push(tree.nodeFor(nodes[node.parent] ?? root, node));
    nodes.at(-1)!.add(node, weight);
    addWaits(nodes.at(-1)!, node.waits);
  }

  const { functions = [], stacks = [] } = saved;
  const places = functions.map((place) => tree.stacks.placeOf(place));
  for (let at = 0; at < stacks.length; at += 4) {
    if (stacks[at + 3] === 0) continue;
    const path: Place[] = [];
    for (let up = at; up >= 0; up = 4 * stacks[up + 1]) path.push(places[stacks[up + 2]]);
    tree.addSample(nodes[stacks[at]] ?? root, path.reverse(), weight * stacks[at + 3]);
  }
  return tree;
}

export const loadTree = (saved: SavedTree, weight?: number): CallTree =>
  addTree(new CallTree(), saved, weight);

/** Nodes that come to have one name are joined when it is loaded. */
export const withNames = (saved: SavedTree, rename: Rename): SavedTree => ({
  ...saved,
  nodes: saved.nodes.map((node) => ({ ...node, name: rename(node) })),
});
