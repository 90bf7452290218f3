/** Turns a profile into the places that matter, each with what it costs its callers and the run. */

import { once } from '../../core/once.js';
import type { TreeNode } from '../../tree/node.js';
import { importedBy, keyOfPlace, type Weighed } from '../../tree/stacks.js';
import { blamePackages, type BlamedPackage } from '../blame/packages.js';
import { placesOfWaits, type BlamedWaits } from '../blame/waits.js';
import { hotPlacesOf, type HotPlace } from '../blame/work.js';
import { countOfCalls, rootOf, sumOf } from '../branches.js';
import { LARGE, MOST, NEARLY_ALL, UNLIKE } from '../thresholds.js';
import { reachOf } from '../waiting.js';
import { packagesOf, workOf } from '../work.js';
import type { Evidence } from './evidence.js';
import {
  ownTimeOf,
  waitsAskedBy,
  waitsThroughWrappersOf,
  waitsWithRequestsOf,
  type NodeWaitStack,
} from './waits-of.js';

interface Cost {
  node: TreeNode;
  /** In milliseconds, for all of the node's calls. */
  time: number;
}

export interface WorkPlace extends Cost {
  work: HotPlace | BlamedPackage;
  isStartUp: boolean;
}

export interface WaitPlace extends Cost {
  waits: BlamedWaits<NodeWaitStack>;
  /** The calls that reach it. */
  calls: number;
  /** The part of `time` that would go with it, or 0 if that is too little. The rest is due to other places. */
  gain: number;
  /** A driver's work for these waits. */
  asking: number;
}

export type Ranked = WorkPlace | WaitPlace;

/** The costliest first. */
export const rank = once((evidence: Evidence): Ranked[] => {
  const hotIn = once((node: TreeNode) => hotPlacesOf(evidence.subject.tree, node));
  return [
    ...evidence.nodes.flatMap((node) => workIn(node, hotIn(node), evidence)),
    ...evidence.senders.flatMap((node) => waitsIn(node, hotIn(node), evidence)),
  ].sort((a, b) => b.time - a.time);
});

function workIn(node: TreeNode, hotPlaces: HotPlace[], evidence: Evidence): WorkPlace[] {
  const startUp = node.parent ? [] : evidence.subject.tree.startUp.tally();
  const first = node.calls > 1 ? node.earlyStalls?.save() : undefined;
  const sendsLoad = evidence.sendsLoad(node);
  const isStartUp = evidence.isStartUp(node);
  const matters = (time: number): boolean => evidence.matters(time, node, 'work');
  const costly = blamePackages(node).filter(({ time }) => matters(time));
  const plugIns = costly.filter((it) => (it.asker ? isPartOfTool(it, node) : false));
  const runsTool = (key: string): boolean => plugIns.some((it) => keyOfPlace(it.asker!) === key);
  const inPackages = costly
    .filter(({ asker }) => (asker ? runsTool(keyOfPlace(asker)) : !sendsLoad))
    .map((work) => ({ node, work, time: work.time, isStartUp }));

  const inApplication = hotPlaces.flatMap((hot) => {
    const { place, work } = hot;
    if (place.file === '' || importedBy(work) !== undefined || runsTool(keyOfPlace(work)))
      return [];
    const early = Math.min(timeIn(hot, startUp), hot.time);
    const warmUp = first ? timeIn(hot, first.functions) / first.count : 0;
    // Sending requests is all that a load generator does.
    const isLoad = sendsLoad && work.self < MOST * work.time;
    const time = hot.time - early;
    return [
      evidence.mattersAtStart(early) && { node, work: hot, time: early, isStartUp: true },
      !isLoad && matters(time - warmUp) && { node, work: hot, time, isStartUp },
    ].filter((it) => it !== false);
  });
  return [...inApplication, ...inPackages];
}

const timeIn = ({ functions }: HotPlace, places: Weighed[] = []): number =>
  sumOf(functions, (it) => places.find((its) => keyOfPlace(its) === keyOfPlace(it))?.weight ?? 0);

/** Whether the application's one call above it runs a whole tool, of which it is a part. */
function isPartOfTool({ entry, asker, isHost }: BlamedPackage, node: TreeNode): boolean {
  const held = workOf([node.stacks]).find((it) => keyOfPlace(it) === keyOfPlace(asker!))!;
  const work = sumOf(packagesOf([node.stacks]), (it) => (it.name.startsWith('(') ? 0 : it.self));
  const holdsAll = countOfCalls(node) === 1 && held.inLibraries >= NEARLY_ALL * work;
  return holdsAll && !isHost && entry.total < NEARLY_ALL * held.time;
}

function waitsIn(node: TreeNode, hot: HotPlace[], evidence: Evidence): WaitPlace[] {
  const direct = waitsWithRequestsOf(node);
  const countOf = (some: NodeWaitStack[]): number => sumOf(some, ({ count }) => count);
  return placesOfWaits(evidence.toJudge(waitsThroughWrappersOf(node)), node).flatMap((waits) => {
    const { waitStacks } = waits;
    const { calls } = reachOf(waits, node);
    const time = evidence.delayBy(waitStacks, node);
    const asking = sumOf(hot, (it) => {
      const part = countOf(waitsAskedBy(it, waitStacks)) / countOf(waitsAskedBy(it, direct));
      return it.time * Math.min(part || 0, 1);
    });
    const matters = (ms: number): boolean => evidence.matters(ms, node, 'wait', calls);
    if (waits.count === 0 || !matters(time - waits.flowing + asking)) return [];
    // A wrapper's waits are its own place.
    const isOwn = waitStacks.some((it) => direct.includes(it));
    const gain = isOwn ? gainFrom(waits, time, calls, node, evidence) : 0;
    return {
      node,
      waits,
      time,
      calls,
      asking,
      gain: matters(gain) && gain >= LARGE * time ? gain : 0,
    };
  });
}

function gainFrom(
  waits: BlamedWaits,
  delay: number,
  calls: number,
  node: TreeNode,
  evidence: Evidence,
): number {
  const own = (delay * ownTimeOf(waits)) / waits.time || 0;
  // While the call waits for other lines too, a quicker answer to this one is no use.
  const alone = waits.count < UNLIKE * calls ? Math.min(own, waits.time - waits.shared) : own;
  const atOnce = Math.max(evidence.totalOf(rootOf(node)) / evidence.wall, 1);
  const afterWork = sumOf(node.waits ?? [], ({ lingered }) => lingered);
  return alone - afterWork - evidence.subject.tree.paused * atOnce;
}
