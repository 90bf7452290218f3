/** A call tree as a profile holds it. `docs/profile-format.md` is its specification. */

import type { Named } from '../core/nesting.js';
import type { Rename } from '../core/routes.js';
import type { SourceFile } from '../platform/place.js';
import { finish, type Steps } from '../platform/steps.js';
import { BYTE_FIGURES, type ByteFigure, type CallTree } from './call-tree.js';
import type { Saved } from './figure-table.js';
import { DUTY, NODE } from './figures.js';
import type { SlowestCall, TreeNode } from './node.js';
import { keyOfPlace, plainPlace, rounded, type Place, type Stack, type Weighed } from './stacks.js';
import type { SavedStalls } from './stalls.js';
import type { SavedWait } from './wait.js';

const STACKS_A_STEP = 2000;
const MOST_LINES = 1000;

/** What a node has beside its figures. The time outside any span has these too. */
export interface SavedDetails {
  waits?: SavedWait[];
  stalls?: SavedStalls;
  earlyStalls?: SavedStalls;
}

export interface SavedNode extends Named, Saved<typeof NODE>, SavedDetails {
  /** The index of an earlier node, or -1. */
  parent: number;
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

/** The samples on one line of a function. */
export interface SavedHotLine extends Place {
  /** That line, and what it does if that is known to be costly. */
  at: number;
  does?: string;
  /** Unless the time was the function's own. */
  callee?: Place;
  weight: number;
}

export interface SavedStacks {
  functions?: Place[];
  /** Four numbers each: the indexes of a node, an earlier stack and a function, and milliseconds or bytes. */
  stacks?: number[];
}

export interface SavedTree extends SavedStacks, Partial<Record<ByteFigure, SavedStacks>> {
  /** `busy` is here if the nodes have it, and `waits` if they were recorded. */
  outside: { total: number; busy?: number } & SavedDetails;
  nodes: SavedNode[];
  lines?: SavedHotLine[];
  files?: SourceFile[];
  paused?: number;
  slowest?: SavedSlowest[];
  /** Present if it was recorded in bursts. */
  duty?: Saved<typeof DUTY>;
  /** Present if requests were served. */
  serving?: { ports: number[]; sockets?: string[]; startUp: Weighed[] };
}

/** As they are saved, or with `isRow`, as a report's rows have them. */
export function figuresOf(node: TreeNode, hasBusy: boolean, isRow = true): Saved<typeof NODE> {
  return NODE.save(
    node.values.with(NODE.at.uncertain, Number(node.isUncertain)),
    ({ saved, isForFindings }) => (hasBusy || saved !== 'if known') && !(isRow && isForFindings),
  );
}

export const waitsOf = ({ waits = [] }: TreeNode): SavedWait[] =>
  waits.filter((it) => !it.isEmpty).map((it) => it.save());

export const saveTree = (tree: CallTree): SavedTree => finish(savingTree(tree));

/**
 * Its first step takes all but the stacks, which only grow meanwhile. `loose` are further nodes, parents
 * first. Those whose parent is not among them go below the root.
 */
export function* savingTree(tree: CallTree, loose: TreeNode[] = []): Steps<SavedTree> {
  const { root, hasBusy, hasWaits } = tree;
  const all = [...root.walk(), ...loose];
  const { total, busy } = figuresOf(root, hasBusy);
  const outside = {
    total,
    ...(hasBusy && { busy }),
    ...(hasWaits && { waits: waitsOf(root) }),
    ...stallsOf(root),
  };
  const slowest = all.flatMap((it, i) =>
    it.slowest ? saveSlowest(it.slowest, i - 1, hasBusy) : [],
  );
  const lines = hotLinesOf(tree);
  const files = Array.from(tree.files.values(), (it) => ({ ...it }));
  return {
    outside,
    nodes: saveNodes(all.slice(1), hasBusy),
    ...(slowest.length > 0 && { slowest }),
    ...(tree.hasDuty && { duty: DUTY.save(tree.duty.values) }),
    ...(tree.ports.size > 0 && { serving: saveServing(tree) }),
    ...(lines.length > 0 && { lines }),
    ...(files.length > 0 && { files }),
    ...(tree.paused > 0 && { paused: tree.paused }),
    ...(yield* savingStacks(all.map(({ stacks }) => stacks?.root))),
    ...(yield* savingBytes(tree)),
  };
}

function* savingBytes({ bytes }: CallTree): Steps<Pick<SavedTree, ByteFigure>> {
  const saved: Pick<SavedTree, ByteFigure> = {};
  for (const figure of BYTE_FIGURES)
    if (bytes[figure]) saved[figure] = yield* savingStacks([bytes[figure].root]);
  return saved;
}

/** The heaviest first. */
export function hotLinesOf({ lines }: CallTree): SavedHotLine[] {
  const found: SavedHotLine[] = [];
  lines.visit((stack, path) => {
    const [within, line, callee] = path;
    const weight = rounded(stack.weight);
    if (weight <= 0 || !line?.file || path.some(({ isHidden }) => isHidden)) return;
    const what = callee ? { callee: plainPlace(callee) } : line.name && { does: line.name };
    found.push({ ...plainPlace(within), at: line.line, ...what, weight });
  });
  return found.sort((a, b) => b.weight - a.weight).slice(0, MOST_LINES);
}

function saveServing({ ports, startUp }: CallTree): SavedTree['serving'] {
  const sockets = [...ports].filter((it) => typeof it === 'string').sort();
  return {
    ports: [...ports].flatMap((it) => (typeof it === 'number' && it) || []).sort((a, b) => a - b),
    ...(sockets.length > 0 && { sockets }),
    startUp: startUp.tally(),
  };
}

function saveNodes(nodes: TreeNode[], hasBusy: boolean): SavedNode[] {
  const indexes = new Map(nodes.map((node, i) => [node, i]));
  return nodes.map((node) => {
    const { scope, name, parent } = node;
    const waits = waitsOf(node);
    const origins = node.origins?.tally();
    return {
      parent: indexes.get(parent!) ?? -1,
      scope,
      name,
      ...figuresOf(node, hasBusy, false),
      ...(waits.length > 0 && { waits }),
      ...stallsOf(node),
      ...(origins?.length && { origins }),
    };
  });
}

function saveSlowest(call: SlowestCall, node: number, hasBusy: boolean): SavedSlowest {
  const { date, duration, root } = call;
  const functions = call.functions.tally();
  const nodes = saveNodes([...root.walk()], hasBusy);
  return { node, date, duration, nodes, ...(functions.length > 0 && { functions }) };
}

function stallsOf(node: TreeNode): SavedDetails {
  const stalls = node.stalls?.save();
  const earlyStalls = node.earlyStalls?.save();
  return { ...(stalls && { stalls }), ...(earlyStalls && { earlyStalls }) };
}

/** `roots` has the stacks outside any span first, and then those of each node. */
function* savingStacks(roots: (Stack | undefined)[]): Steps<SavedStacks> {
  const functions = new FunctionList();
  const stacks: number[] = [];
  let visited = 0;
  for (const [node, root] of roots.entries()) {
    const due = (root?.callees ?? []).reverse().map((stack) => ({ stack, caller: -1 }));
    while (due.length > 0) {
      const { stack, caller } = due.pop()!;
      const place = stack.place.isHidden ? undefined : functions.indexOf(stack.place);
      // Two functions of generated code may be one in the source.
      const isOwnRow = place !== undefined && (caller < 0 || place !== stacks[4 * caller + 2]);
      const row = isOwnRow ? stacks.push(node - 1, caller, place, 0) / 4 - 1 : caller;
      if (row >= 0) stacks[4 * row + 3] = rounded(stacks[4 * row + 3] + Math.max(stack.weight, 0));
      for (let callee = stack.lastCallee; callee; callee = callee.previous)
        due.push({ stack: callee, caller: row });
      if (++visited % STACKS_A_STEP === 0) yield;
    }
  }
  return stacks.length > 0 ? { functions: functions.places, stacks } : {};
}

class FunctionList {
  readonly places: Place[] = [];
  private readonly indexes = new Map<Place | string, number>();

  indexOf(place: Place): number {
    const { indexes, places } = this;
    if (!indexes.has(place)) {
      const { name, file, line } = place;
      const key = keyOfPlace(place);
      if (!indexes.has(key)) indexes.set(key, places.push({ name, file, line }) - 1);
      indexes.set(place, indexes.get(key)!);
    }
    return indexes.get(place)!;
  }
}

/** Nodes that come to have one name are joined when it is loaded. */
export const withNames = (saved: SavedTree, rename: Rename): SavedTree => ({
  ...saved,
  nodes: saved.nodes.map((node) => ({ ...node, name: rename(node) })),
});
