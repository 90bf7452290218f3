/**
 * From a tree that was recorded in bursts to one of the whole run. Flat rows have counted every call, so each
 * root is scaled to its row. Samples and stalls cover all of the time, but those between bursts have no span.
 * They go to the spans in which the bursts saw the same functions.
 */

import { formatShare, plural } from '../format/number.js';
import type { Recorded } from '../profile/merge.js';
import { keyOfEntry, statsOf } from '../stats/entry.js';
import type { CallTree } from '../tree/call-tree.js';
import { isHandler } from '../tree/handlers.js';
import { loadTree } from '../tree/loading.js';
import { BETWEEN_BURSTS, type TreeNode } from '../tree/node.js';
import { saveTree } from '../tree/saved.js';
import { isApplication, keyOfPlace, Stacks, type Place } from '../tree/stacks.js';
import { Stalls } from '../tree/stalls.js';
import { sumOf } from './branches.js';
import { groupBy, largestOf } from './grouping.js';

/** One stack's samples are divided among at most this many nodes. */
const MOST_NODES = 8;

/** If the mean call was slower than the recorded ones by more than this, they cannot tell where the rest went. */
const MOST_SLOWER = 1.5;

type Shares = Map<TreeNode, number>;

/** What was recorded whole stays as it is. */
export function wholeRunOf(recorded: Recorded): Recorded {
  if (!recorded.tree || recorded.tree.duty.skipped <= 0) return recorded;
  const tree = loadTree(saveTree(recorded.tree));
  const seen = Math.max(tree.callsOfRoots - tree.duty.inferred, 0);
  scaleToRows(tree, recorded);
  const notes = notesOnDuty(tree, Math.min(seen / countAll(tree, recorded), 1));
  placeBetweenBursts(tree);
  // A handler has no exact row, and its recorded calls bear the cost of recording.
  for (const node of tree.root.children.filter(isHandler))
    if (node.stacks) node.busy = Math.min(node.busy, node.stacks.total);
  return { ...recorded, tree, notes: [...notes, ...recorded.notes] };
}

/** Under a duty, only what a root has from an exact flat row is measured. */
export const isEstimate = ({ duty }: CallTree, node: TreeNode, figure: string): boolean =>
  duty.skipped > 0 &&
  (node.depth > 1 ||
    isHandler(node) ||
    !(figure === 'calls' || (figure === 'total' && node.scope === 'http')));

const keyOfNode = ({ scope, name }: TreeNode): string => keyOfEntry({ scope, name, kind: 'time' });

/** A name may be in the tree several times, and its row has the calls of all. */
function scaleToRows({ root }: CallTree, { entries }: Recorded): void {
  const rows = new Map(entries.map((it) => [keyOfEntry(it), it]));
  const byName = new Map(groupBy([...root.walk()], keyOfNode).map((it) => [keyOfNode(it[0]), it]));
  for (const node of root.children) {
    const row = rows.get(keyOfNode(node));
    if (row?.kind !== 'time' || node.calls === 0) continue;
    const { cnt, sum } = statsOf(row);
    const count = cnt / sumOf(byName.get(keyOfNode(node))!, ({ calls }) => calls);
    if (count === 0) continue;
    // A row counts the time of a recursion many times, and a node once. A request has none.
    const total = node.scope === 'http' && node.total > 0 ? sum : count * node.total;
    const time = Math.min(total / node.total || count, MOST_SLOWER * count);
    for (const below of node.walk()) below.scale({ count, time });
    node.self += total - node.total;
    node.total = total;
  }
}

/** The calls of roots. Those of a route that no burst has seen are among them. */
function countAll({ root, callsOfRoots }: CallTree, { entries }: Recorded): number {
  const unseen = entries.filter((it) => it.scope === 'http' && !root.childNamed(it));
  return callsOfRoots + sumOf(unseen, (it) => (it.kind === 'time' ? it.summary.moments.count : 0));
}

function notesOnDuty(
  { duty: { unfinished }, part, hasHandlers }: CallTree,
  partOfCalls: number,
): string[] {
  const recorded =
    partOfCalls >= 0
      ? `${formatShare(partOfCalls)} of the calls`
      : `${formatShare(part)} of the time`;
  return [
    `to cost little, short bursts recorded ${recorded} in detail, so the tree, its waits${hasHandlers ? ', the calls of handlers' : ''} and their findings are estimates`,
    ...(unfinished >= 1
      ? [
          `${plural(Math.round(unfinished), 'span')} went on for too long after a burst, and what they called later shows as roots`,
        ]
      : []),
  ];
}

/** Samples are alike if the same functions of the application's led to them, or else if they end in the same place. */
function keyOfSample(path: Place[]): string {
  const own = path.filter(isApplication);
  return (own.length > 0 ? own : path.slice(-1)).map(keyOfPlace).join();
}

/** The function by which a stall names a sample. */
const functionOf = (path: Place[]): Place => path.findLast(isApplication) ?? path.at(-1)!;

function addShare<Key>(all: Map<Key, Shares>, key: Key, node: TreeNode, weight: number): void {
  const shares = all.get(key) ?? new Map();
  all.set(key, shares.set(node, (shares.get(node) ?? 0) + weight));
}

/** For each kind of sample, the nodes that had it, by how many more of them each must have had between bursts. */
function sharesInBursts({ root }: CallTree): Map<string, Shares> {
  const shares = new Map<string, Shares>();
  for (const node of root.walk()) {
    const sampled = node.stacks?.total ?? 0;
    // Even a node that seems to lack none takes what no other has had.
    const lacking = Math.max(node.busy / sampled - 1, 0.001);
    node.stacks?.visit(({ weight }, path) => {
      if (weight > 0) addShare(shares, keyOfSample(path), node, lacking * weight);
    });
  }
  return shares;
}

function placeBetweenBursts(tree: CallTree): void {
  const { root } = tree;
  const between = root.childNamed(BETWEEN_BURSTS);
  if (!between) return;
  root.keepChildren((it) => it !== between);
  const inBursts = sharesInBursts(tree);
  const stalled = between.children.flatMap(({ stalls }) =>
    stalls ? { stalls, top: stalls.functions.tally()[0] } : [],
  );
  const stalledIn = new Set(stalled.map(({ top }) => top && keyOfPlace(top)));
  /** Where no burst has seen a function, its span is not known. Each that stalled gets a node, for a finding of its own. */
  function unknownSpanOf(place: Place): TreeNode {
    const parent = tree.betweenBursts;
    const name = `${place.name} ${place.file}:${place.line}`;
    return stalledIn.has(keyOfPlace(place))
      ? parent.nodeFor({ scope: '', name }, tree.room)
      : parent;
  }

  const byFunction = new Map<string, Shares>();
  const samples = between.stacks ?? new Stacks();
  samples.release();
  samples.visit(({ weight }, path) => {
    if (weight <= 0) return;
    const place = functionOf(path);
    const seen = [...(inBursts.get(keyOfSample(path)) ?? [])];
    const isKnown = seen.length > 0 || !(isApplication(place) || stalledIn.has(keyOfPlace(place)));
    const shares = seen.sort((a, b) => b[1] - a[1]).slice(0, MOST_NODES);
    if (shares.length === 0) shares.push([isKnown ? root : unknownSpanOf(place), 1]);
    const all = sumOf(shares, ([, share]) => share);
    for (const [node, share] of shares) {
      const ms = (weight * share) / all;
      tree.stacksOf(node).add(path, ms);
      addShare(byFunction, keyOfPlace(place), node, ms);
      if (!isKnown) addWork(node, ms);
    }
  });
  for (const { stalls, top } of stalled) {
    const shares = [...((top && byFunction.get(keyOfPlace(top))) ?? [])];
    const node = shares.length > 0 ? largestOf(shares, ([, ms]) => ms)[0] : tree.betweenBursts;
    (node.stalls ??= new Stalls()).add(stalls);
  }
}

function addWork(node: TreeNode, ms: number): void {
  node.self += ms;
  node.busy += ms;
  for (let it = node; it.parent; it = it.parent) it.total += ms;
}
