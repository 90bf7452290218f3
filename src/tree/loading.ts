/** From a valid saved tree back to its nodes. */

import { saturate } from '../stats/arithmetic.js';
import { BYTE_FIGURES, CallTree } from './call-tree.js';
import { DUTY, LINE, NODE, STALL, WAIT } from './figures.js';
import type { SlowestCall, TreeNode } from './node.js';
import type { SavedDetails, SavedNode, SavedSlowest, SavedStacks, SavedTree } from './saved.js';
import { Stacks, type Place, type Weighed } from './stacks.js';
import { STALL_KINDS, Stalls } from './stalls.js';
import { LOOP, pathOfWay, waitOf } from './wait.js';

export const loadTree = (saved: SavedTree, weight?: number): CallTree =>
  addTree(new CallTree(), saved, weight);

/** Its figures are multiplied by `weight`, so -1 takes them away. */
export function addTree(tree: CallTree, saved: SavedTree, weight = 1): CallTree {
  const { root } = tree;
  const { outside, serving, duty } = saved;
  tree.hasBusy &&= outside.busy !== undefined;
  tree.hasWaits ||= outside.waits !== undefined;
  tree.hasDuty ||= duty !== undefined;
  NODE.add(root.values, NODE.load({ total: outside.total, busy: outside.busy }), weight);
  addDetails(tree, root, outside, weight);
  const nodes = addNodes(tree, root, saved.nodes, weight);
  for (const it of weight > 0 ? (saved.slowest ?? []) : [])
    nodes[it.node].offerSlowest(loadSlowest(tree, it));
  if (duty) DUTY.add(tree.duty.values, DUTY.load(duty), weight);
  for (const port of serving ? [0, ...serving.ports, ...(serving.sockets ?? [])] : [])
    tree.addPort(port);
  addTally(tree, tree.startUp, serving?.startUp, weight);
  tree.paused = saturate(tree.paused + weight * (saved.paused ?? 0));
  for (const file of saved.files ?? []) tree.addFile(file);
  for (const it of saved.lines ?? []) {
    const path = [it, { name: it.does ?? '', file: it.file, line: it.at }, it.callee ?? []].flat();
    tree.lines.add(
      path.map((place) => tree.placeOf(place)),
      weight * it.weight,
    );
  }

  addStacks(tree, saved, weight, (node) => tree.stacksOf(nodes[node] ?? root));
  for (const figure of BYTE_FIGURES.filter((it) => saved[it])) {
    const table = tree.bytesOf(figure);
    addStacks(tree, saved[figure]!, weight, () => table);
  }
  return tree;
}

function addStacks(
  tree: CallTree,
  saved: SavedStacks,
  weight: number,
  tableOf: (node: number) => Stacks,
): void {
  const stacks = saved.stacks ?? [];
  const places = (saved.functions ?? []).map((place) => tree.placeOf(place));
  for (let at = 0; at < stacks.length; at += 4) {
    if (stacks[at + 3] === 0) continue;
    const path: Place[] = [];
    for (let up = at; up >= 0; up = 4 * stacks[up + 1]) path.push(places[stacks[up + 2]]);
    tableOf(stacks[at]).add(path.reverse(), weight * stacks[at + 3]);
  }
}

function addNodes(tree: CallTree, root: TreeNode, saved: SavedNode[], weight: number): TreeNode[] {
  const nodes: TreeNode[] = [];
  const room = root === tree.root ? tree.room : { left: Infinity };
  for (const it of saved) {
    const node = (nodes[it.parent] ?? root).nodeFor(it, room);
    nodes.push(node);
    NODE.add(node.values, NODE.load(it), weight);
    if (it.origins) addTally(tree, (node.origins ??= new Stacks()), it.origins, weight);
    addDetails(tree, node, it, weight);
  }
  return nodes;
}

function addDetails(tree: CallTree, node: TreeNode, saved: SavedDetails, weight: number): void {
  for (const it of saved.waits ?? []) {
    const wait = waitOf(node, it.kind, it.peer ?? undefined);
    WAIT.add(wait.values, WAIT.load(it), weight);
    for (const line of it.lines ?? []) {
      for (const way of line.stacks ?? [{ ...line, frames: [] }]) {
        const path = pathOfWay(way).map((it) => (it === LOOP ? it : tree.placeOf(it)));
        wait.addLine(path, LINE.load(way), weight);
      }
    }
  }
  for (const kind of STALL_KINDS) {
    const part = saved[kind];
    if (!part) continue;
    const stalls = (node[kind] ??= new Stalls());
    STALL.add(stalls.values, STALL.load(part), weight);
    addTally(tree, stalls.functions, part.functions, weight);
  }
}

function addTally(tree: CallTree, stacks: Stacks, tally: Weighed[] = [], weight = 1): Stacks {
  for (const it of tally) stacks.add([tree.placeOf(it)], weight * it.weight);
  return stacks;
}

function loadSlowest(tree: CallTree, saved: SavedSlowest): SlowestCall {
  const { date, duration, nodes, functions } = saved;
  const [root] = addNodes(tree, new CallTree().root, nodes, 1);
  return { date, duration, root, functions: addTally(tree, new Stacks(), functions) };
}
