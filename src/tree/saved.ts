/** A call tree as a profile holds it. `docs/profile-format.md` is its specification. */

import type { Named } from '../core/nesting.js';
import type { Rename } from '../core/routes.js';
import type { SourceFile } from '../platform/place.js';
import { BYTE_FIGURES, type ByteFigure, type CallTree } from './call-tree.js';
import type { SavedCode } from './code.js';
import type { Saved } from './figure-table.js';
import { DUTY, NODE } from './figures.js';
import type { CallSet, DurationClass, SlowestCall, TreeNode } from './node.js';
import type { SavedOpenCalls } from './open-calls.js';
import {
  saveStacks,
  tallyAs,
  type IndexOf,
  type SavedStacks,
  type WithPositions,
} from './stack-rows.js';
import { plainPlace, rounded, type Place, type Weighed } from './stacks.js';
import type { SavedStalls } from './stalls.js';
import type { SavedWait } from './wait.js';

const MOST_LINES = 1000;

/** What a node has beside its figures. The time outside any span has these too. */
export interface SavedDetails {
  waits?: SavedWait[];
  stalls?: SavedStalls;
  earlyStalls?: SavedStalls;
}

export interface SavedNode extends Named, Saved<typeof NODE>, SavedDetails, WithPositions {
  /** The index of an earlier node, or -1. */
  parent: number;
  origins?: Weighed[];
}

export interface SavedCallSet extends WithPositions {
  /** The index of its root. */
  node: number;
  /** The calls themselves, and the spans below them. */
  nodes: SavedNode[];
  functions?: Weighed[];
}

export type SavedSlowest = SavedCallSet & Pick<SlowestCall, 'date' | 'duration'>;
/** Apart from a tree, it has its root's name. */
export type SavedRecent = Omit<SavedSlowest, 'node'> & Named;
export type SavedClass = SavedCallSet & Pick<DurationClass, 'from' | 'seen'>;

/** The samples on one line of a function. */
export interface SavedHotLine extends Place {
  /** That line, and what it does if that is known to be costly. */
  at: number;
  does?: string;
  /** Unless the time was the function's own. */
  callee?: Place;
  weight: number;
}

export interface SavedTree extends SavedStacks, Partial<Record<ByteFigure, SavedStacks>> {
  /** `busy` is here if the nodes have it, and `waits` if they were recorded. */
  outside: { total: number; busy?: number } & SavedDetails;
  nodes: SavedNode[];
  lines?: SavedHotLine[];
  files?: SourceFile[];
  paused?: number;
  slowest?: SavedSlowest[];
  classes?: SavedClass[];
  open?: SavedOpenCalls[];
  /** Present if it was recorded in bursts. */
  duty?: Saved<typeof DUTY>;
  /** Present if requests were served. */
  serving?: { ports: number[]; sockets?: string[]; startUp: Weighed[] } & WithPositions;
  /** Present until it is symbolicated, with the table of hot lines. */
  code?: SavedCode & { lines?: number[] };
}

/** As they are saved, or with `isRow`, as a report's rows have them. */
export function figuresOf(node: TreeNode, hasBusy: boolean, isRow = true): Saved<typeof NODE> {
  return NODE.save(
    node.values.with(NODE.at.uncertain, Number(node.isUncertain)),
    ({ saved, isForFindings }) => (hasBusy || saved !== 'if known') && !(isRow && isForFindings),
  );
}

export const waitsOf = ({ waits = [] }: TreeNode, indexOf?: IndexOf): SavedWait[] =>
  waits.filter((it) => !it.isEmpty).map((it) => it.save(indexOf));

/**
 * `unattached` are further nodes, parents first. Those whose parent is not among them go below the root. A tree
 * of positions is saved with their indexes, and its caller adds the `code`.
 */
export function saveTree(
  tree: CallTree,
  unattached: TreeNode[] = [],
  indexOf?: IndexOf,
): SavedTree {
  const { root, hasBusy, hasWaits } = tree;
  const all = [...root.walk(), ...unattached];
  const { total, busy } = figuresOf(root, hasBusy);
  const outside = {
    total,
    ...(hasBusy && { busy }),
    ...(hasWaits && { waits: waitsOf(root, indexOf) }),
    ...stallsOf(root, indexOf),
  };
  const saveSet = (it: CallSet, i: number): SavedCallSet => ({
    node: i - 1,
    ...saveCalls(it, hasBusy, indexOf),
  });
  const slowest = all.flatMap(({ slowest: it }, i) =>
    it ? { ...saveSet(it, i), date: it.date, duration: it.duration } : [],
  );
  const classes = all.flatMap((node, i) =>
    (node.classes ?? []).flatMap((it) =>
      it.root.calls > 0 ? { ...saveSet(it, i), from: it.from, seen: Math.max(it.seen, 0) } : [],
    ),
  );
  const open = tree.open.save(indexOf);
  const lines = indexOf ? [] : hotLinesOf(tree);
  const files = Array.from(tree.files.values(), (it) => ({ ...it }));
  const bytes = BYTE_FIGURES.filter((it) => tree.bytes[it]);
  return {
    outside,
    nodes: saveNodes(all.slice(1), hasBusy, indexOf),
    ...(slowest.length > 0 && { slowest }),
    ...(classes.length > 0 && { classes }),
    ...(open.length > 0 && { open }),
    ...(tree.hasDuty && { duty: DUTY.save(tree.duty.values) }),
    ...(tree.ports.size > 0 && { serving: saveServing(tree, indexOf) }),
    ...(lines.length > 0 && { lines }),
    ...(files.length > 0 && { files }),
    ...(tree.paused > 0 && { paused: tree.paused }),
    ...saveStacks(
      all.map(({ stacks }) => stacks),
      indexOf,
    ),
    ...Object.fromEntries(bytes.map((it) => [it, saveStacks([tree.bytes[it]], indexOf)])),
  };
}

/** The heaviest first. */
export function hotLinesOf({ lines }: CallTree): SavedHotLine[] {
  const found: SavedHotLine[] = [];
  lines.visit((stack, path) => {
    const [within, line, callee] = path;
    const weight = rounded(stack.weight);
    if (weight <= 0 || !line?.file) return;
    const what = callee ? { callee: plainPlace(callee) } : line.name && { does: line.name };
    found.push({ ...plainPlace(within), at: line.line, ...what, weight });
  });
  return found.sort((a, b) => b.weight - a.weight).slice(0, MOST_LINES);
}

function saveServing({ ports, startUp }: CallTree, indexOf?: IndexOf): SavedTree['serving'] {
  const sockets = [...ports].filter((it) => typeof it === 'string').sort();
  return {
    ports: [...ports].flatMap((it) => (typeof it === 'number' && it) || []).sort((a, b) => a - b),
    ...(sockets.length > 0 && { sockets }),
    startUp: [],
    ...tallyAs('startUp', startUp, indexOf),
  };
}

function saveNodes(nodes: TreeNode[], hasBusy: boolean, indexOf?: IndexOf): SavedNode[] {
  const indexes = new Map(nodes.map((node, i) => [node, i]));
  return nodes.map((node) => {
    const { scope, name, parent } = node;
    const waits = waitsOf(node, indexOf);
    return {
      parent: indexes.get(parent!) ?? -1,
      scope,
      name,
      ...figuresOf(node, hasBusy, false),
      ...(waits.length > 0 && { waits }),
      ...stallsOf(node, indexOf),
      ...tallyAs('origins', node.origins, indexOf),
    };
  });
}

export const saveCalls = (
  { root, functions }: CallSet,
  hasBusy: boolean,
  indexOf?: IndexOf,
): Omit<SavedCallSet, 'node'> => ({
  nodes: saveNodes([...root.walk()], hasBusy, indexOf),
  ...tallyAs('functions', functions, indexOf),
});

function stallsOf(node: TreeNode, indexOf?: IndexOf): SavedDetails {
  const stalls = node.stalls?.save(indexOf);
  const earlyStalls = node.earlyStalls?.save(indexOf);
  return { ...(stalls && { stalls }), ...(earlyStalls && { earlyStalls }) };
}

/** Nodes that come to have one name are joined when it is loaded. */
export const withNames = (saved: SavedTree, rename: Rename): SavedTree => ({
  ...saved,
  nodes: saved.nodes.map((node) => ({ ...node, name: rename(node) })),
  ...(saved.open && { open: saved.open.map((it) => ({ ...it, name: rename(it) })) }),
});
