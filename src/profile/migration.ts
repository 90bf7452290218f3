/** Brings what earlier releases saved into today's shape. Nothing else knows that there were any. */

import { saturate } from '../stats/arithmetic.js';
import { LINE } from '../tree/figures.js';
import { loadTree } from '../tree/loading.js';
import { saveTree, type SavedNode, type SavedTree } from '../tree/saved.js';
import type { Weighed } from '../tree/stacks.js';
import type { SavedLine, SavedWait, SavedWaitStack } from '../tree/wait.js';
import type { Profile } from './profile.js';
import { KEPT_PROFILE } from './variables.js';

const isBare = ({ file, stacks }: SavedLine): boolean => file !== '' && !stacks;

const hasBareLines = ({ waits }: { waits?: SavedWait[] }): boolean =>
  waits?.some(({ lines }) => lines?.some(isBare)) ?? false;

/** For a valid profile, which stays as it is. */
export function migrated(profile: Profile): Profile {
  let { tree } = profile;
  if (!tree) return profile;
  if ([tree.outside, ...tree.nodes].some(hasBareLines)) tree = withStacks(tree);
  if (tree.duty && tree.duty.inferred === undefined) tree = withWeights(tree);
  return tree === profile.tree ? profile : { ...profile, tree };
}

/** A call in a burst once stood only for itself, and the samples between bursts were dropped. */
function withWeights(saved: SavedTree): SavedTree {
  const tree = loadTree(saved);
  const factor = 1 / (tree.part || 1);
  const recorded = tree.callsOfRoots;
  for (const node of tree.root.walk()) {
    node.scale({ count: factor, time: factor });
    node.stacks?.scale(factor);
  }
  tree.lines.scale(factor);
  tree.duty.inferred = saturate(tree.callsOfRoots - recorded);
  return saveTree(tree);
}

/** A wait once had only its innermost line, and the counts of the waits and spans that came one after another. */
function withStacks(tree: SavedTree): SavedTree {
  const ofNode = (node: SavedNode): SavedNode =>
    hasBareLines(node)
      ? { ...node, waits: node.waits!.map((wait) => stackedWait(wait, node)) }
      : node;
  const { outside, nodes, slowest } = tree;
  return {
    ...tree,
    outside: { ...outside, waits: outside.waits?.map((wait) => stackedWait(wait)) },
    nodes: nodes.map(ofNode),
    slowest: slowest?.map((call) => ({ ...call, nodes: call.nodes.map(ofNode) })),
  };
}

function stackedWait(wait: SavedWait, node?: SavedNode): SavedWait {
  if (!wait.lines?.some(isBare)) return wait;
  const [figure, part] = uncountedPartOf(wait, node);
  const withPart = <Figures extends { time: number }>(it: Figures): Figures =>
    part > 0 ? { [figure]: Math.min(part, 1) * it.time, ...it } : it;
  // A wait for a request is on the line that sent the request already.
  const origins = node && node.parent >= 0 && node.scope !== 'http:client' ? node.origins : [];
  const lines = wait.lines
    .map(withPart)
    .map((it) => (isBare(it) ? { ...it, stacks: waitStacksTo(it, origins) } : it));
  return { ...withPart(wait), lines };
}

/** The part of a wait's time that passed beside other waits, or for which nobody was waiting. */
function uncountedPartOf(
  { count, serial = 0 }: SavedWait,
  node?: SavedNode,
): ['shared' | 'flowing', number] {
  // Outside any span, a server only waits for work to come.
  if (!node && serial < count / 2) return ['flowing', 1];
  if (node && (node.parent >= 0 || node.scope === 'http:client'))
    return ['shared', (node.overlaps ?? 0) / (node.calls || 1)];
  // A call's only wait need not have been counted as serial.
  return ['shared', count >= 2 * (node?.calls ?? 1) ? 1 - serial / count : 0];
}

/** A line was reached from each of the lines on which its span began, which count as the body of a loop. */
function waitStacksTo(line: SavedLine, origins: Weighed[] = []): SavedWaitStack[] {
  const frame = { name: `(line ${line.line})`, file: line.file, line: line.line };
  const all = origins.reduce((sum, { weight }) => sum + weight, 0);
  const partOf = (share: number): Omit<SavedWaitStack, 'frames'> =>
    LINE.save(LINE.load(line).map((value) => value * share));
  if (!(all > 0)) return [{ frames: [frame], ...partOf(1) }];
  return origins.map(({ weight, ...origin }) => ({
    frames: [frame, origin],
    inLoop: 2,
    ...partOf(weight / all),
  }));
}

/**
 * The files that threads kept in a directory once had nothing to say which run they were of. Threads that
 * were alive together are taken to be of one.
 */
export class RunsOfFiles {
  private readonly runs: { id: string; start: number; end: number }[] = [];

  assign(fileName: string, profile: Profile): Profile {
    const { start, end, sources } = profile;
    const [source] = sources;
    const lacksRun =
      sources.length === 1 && source.run === undefined && source.started === undefined;
    if (!lacksRun || !KEPT_PROFILE.test(fileName)) return profile;
    let run = this.runs.findLast((it) => it.start < end && start < it.end);
    if (!run) this.runs.push((run = { id: source.id, start, end }));
    run.start = Math.min(run.start, start);
    run.end = Math.max(run.end, end);
    return { ...profile, sources: [{ ...source, run: run.id }] };
  }
}
