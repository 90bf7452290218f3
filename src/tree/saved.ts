/** A call tree as a profile holds it, and back. `docs/profile-format.md` is its specification. */

import type { Named } from '../core/nesting.js';
import type { Rename } from '../core/routes.js';
import { saturate } from '../stats/arithmetic.js';
import { CallTree, DUTY_FIGURES, type Duty } from './call-tree.js';
import type { NodeFigures, SlowestCall, TreeNode } from './node.js';
import type { Place, Stack } from './stacks.js';
import { STALL_KINDS, Stalls, type SavedStalls } from './stalls.js';
import { Tally, type Weighed } from './tally.js';
import { waitOf, type SavedWait } from './wait.js';

/** What a node has beside its figures. The time outside any span has these too. */
interface SavedDetails {
  waits?: SavedWait[];
  stalls?: SavedStalls;
  earlyStalls?: SavedStalls;
}

export interface SavedNode extends Named, NodeFigures, SavedDetails {
  /** The index of an earlier node, or -1. */
  parent: number;
  overlaps?: number;
  early?: number;
  origins?: Weighed[];
}

export interface SavedSlowest {
  /** The index of its root. */
  node: number;
  date: number;
  duration: number;
  /** The call itself, and the spans below it. */
  nodes: SavedNode[];
  functions?: Weighed[];
}

export interface SavedTree {
  /** `busy` is here if the nodes have it, and `waits` if they were recorded. */
  outside: { total: number; busy?: number } & SavedDetails;
  nodes: SavedNode[];
  functions?: Place[];
  /** Four numbers each: the indexes of a node, an earlier stack and a function, and milliseconds. */
  stacks?: number[];
  slowest?: SavedSlowest[];
  /** Present if it was recorded in bursts. */
  duty?: Duty;
  /** Present if requests were served. */
  serving?: { ports: number[]; sockets?: string[]; startUp: Weighed[] };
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

/** `loose` are further nodes, parents first. Those whose parent is not among them go below the root. */
export function saveTree(tree: CallTree, loose: TreeNode[] = []): SavedTree {
  const { root, hasBusy, hasWaits, ports } = tree;
  const all = [...root.walk(), ...loose];
  const sockets = [...ports].filter((it) => typeof it === 'string').sort();
  const outside = {
    total: root.total,
    ...(hasBusy && { busy: Math.max(root.busy, 0) }),
    ...(hasWaits && { waits: waitsOf(root) }),
    ...stallsOf(root),
  };
  const slowest = all.flatMap((it, i) =>
    it.slowest ? saveSlowest(it.slowest, i - 1, hasBusy) : [],
  );
  return {
    outside,
    nodes: saveNodes(all.slice(1), hasBusy),
    ...saveStacks(all),
    ...(slowest.length > 0 && { slowest }),
    ...(tree.hasDuty && { duty: { ...tree.duty } }),
    ...(ports.size > 0 && {
      serving: {
        ports: [...ports]
          .flatMap((it) => (typeof it === 'number' && it) || [])
          .sort((a, b) => a - b),
        ...(sockets.length > 0 && { sockets }),
        startUp: tree.startUp.save(),
      },
    }),
  };
}

function saveNodes(nodes: TreeNode[], hasBusy: boolean): SavedNode[] {
  const indexes = new Map(nodes.map((node, i) => [node, i]));
  return nodes.map((node) => {
    const { scope, name, parent, overlaps, early } = node;
    const [waits, origins] = [waitsOf(node), node.origins?.save()];
    return {
      parent: indexes.get(parent!) ?? -1,
      scope,
      name,
      ...figuresOf(node, hasBusy),
      ...(waits.length > 0 && { waits }),
      ...stallsOf(node),
      ...(overlaps > 0 && { overlaps }),
      ...(early > 0 && { early }),
      ...(origins?.length && { origins }),
    };
  });
}

function saveSlowest(call: SlowestCall, node: number, hasBusy: boolean): SavedSlowest {
  const { date, duration, root } = call;
  const [nodes, functions] = [saveNodes([...root.walk()], hasBusy), call.functions.save()];
  return { node, date, duration, nodes, ...(functions.length > 0 && { functions }) };
}

function stallsOf(node: TreeNode): SavedDetails {
  const [stalls, earlyStalls] = [node.stalls?.save(), node.earlyStalls?.save()];
  return { ...(stalls && { stalls }), ...(earlyStalls && { earlyStalls }) };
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
  addDetails(root, saved.outside, weight);
  const nodes = addNodes(tree, saved.nodes, weight);
  for (const it of weight > 0 ? (saved.slowest ?? []) : [])
    nodes[it.node].offerSlowest(loadSlowest(it));
  tree.hasDuty ||= saved.duty !== undefined;
  for (const key of saved.duty ? DUTY_FIGURES : [])
    tree.duty[key] = Math.max(saturate(tree.duty[key] + weight * saved.duty![key]), 0);
  const { serving } = saved;
  for (const port of serving ? [0, ...serving.ports, ...(serving.sockets ?? [])] : [])
    tree.addPort(port);
  tree.startUp.addSaved(serving?.startUp, weight);

  const functions = saved.functions ?? [];
  const stacks = saved.stacks ?? [];
  const places = functions.map((place) => tree.stacks.placeOf(place));
  for (let at = 0; at < stacks.length; at += 4) {
    if (stacks[at + 3] === 0) continue;
    const path: Place[] = [];
    for (let up = at; up >= 0; up = 4 * stacks[up + 1]) path.push(places[stacks[up + 2]]);
    tree.addSample(nodes[stacks[at]] ?? root, path.reverse(), weight * stacks[at + 3]);
  }
  return tree;
}

function addNodes(tree: CallTree, saved: SavedNode[], weight: number): TreeNode[] {
  const nodes: TreeNode[] = [];
  for (const it of saved) {
    const node = tree.nodeFor(nodes[it.parent] ?? tree.root, it);
    nodes.push(node);
    node.add(it, weight);
    node.overlaps = saturate(node.overlaps + weight * (it.overlaps ?? 0));
    node.early = saturate(node.early + weight * (it.early ?? 0));
    if (it.origins) (node.origins ??= new Tally()).addSaved(it.origins, weight);
    addDetails(node, it, weight);
  }
  return nodes;
}

function addDetails(node: TreeNode, saved: SavedDetails, weight: number): void {
  for (const it of saved.waits ?? [])
    waitOf(node, it.kind, it.peer ?? undefined).addSaved(it, weight);
  for (const key of STALL_KINDS)
    if (saved[key]) (node[key] ??= new Stalls()).add(saved[key], weight);
}

function loadSlowest({ date, duration, nodes, functions }: SavedSlowest): SlowestCall {
  const [root] = addNodes(new CallTree(), nodes, 1);
  return { date, duration, root, functions: new Tally().addSaved(functions) };
}

export const loadTree = (saved: SavedTree, weight?: number): CallTree =>
  addTree(new CallTree(), saved, weight);

/** Nodes that come to have one name are joined when it is loaded. */
export const withNames = (saved: SavedTree, rename: Rename): SavedTree => ({
  ...saved,
  nodes: saved.nodes.map((node) => ({ ...node, name: rename(node) })),
});
