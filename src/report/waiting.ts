/** A node's waits, divided among the lines that its sample found. */

import { formatNumber, formatShare } from '../format/number.js';
import { LINE } from '../tree/figures.js';
import type { TreeNode } from '../tree/node.js';
import { waitsOf } from '../tree/saved.js';
import { keyOfPlace, type Place } from '../tree/stacks.js';
import type { SavedWait, WaitFigures } from '../tree/wait.js';
import { countOfCalls, rootOf, sumOf } from './branches.js';
import { groupBy, largestOf } from './grouping.js';

export type Figures = Required<WaitFigures>;

/** The waits for one kind and peer that one stack led to. */
export interface WaitStack extends Pick<SavedWait, 'kind' | 'peer'>, Figures {
  /** The innermost first. Empty if no line is known. */
  frames: Place[];
  /** See `SavedWay`. */
  inLoop?: number;
  estimated?: true;
  /** See `SavedWait`. */
  serial: number;
}

/** Those of one innermost line. */
export interface WaitRow extends Pick<WaitStack, 'kind' | 'peer' | 'estimated'>, Figures {
  file?: string;
  line?: number;
  waitStacks: WaitStack[];
}

export const hasLine = ({ frames }: WaitStack): boolean => frames.length > 0;

export const figuresBy = (figure: (name: keyof Figures) => number): Figures =>
  Object.fromEntries(LINE.names.map((name) => [name, figure(name)])) as Figures;

/** The members of a row in JSON and CSV. */
export function exportedWait(row: WaitRow): object {
  const { kind, peer, file, line, count, time, queued, behind, estimated } = row;
  const stacks = new Map<string, Pick<WaitStack, 'frames' | 'count' | 'time'>>();
  for (const { frames, count, time } of row.waitStacks.filter(hasLine)) {
    const known = stacks.get(JSON.stringify(frames)) ?? { frames, count: 0, time: 0 };
    stacks.set(JSON.stringify(frames), {
      frames,
      count: known.count + count,
      time: known.time + time,
    });
  }
  return {
    ...{ kind, peer, file, line, count, time, queued, behind, estimated },
    stacks: stacks.size > 0 ? [...stacks.values()].sort((a, b) => b.time - a.time) : undefined,
  };
}

const NOUNS: Record<string, string> = {
  timer: 'a timer',
  file: 'a file',
  dns: 'DNS',
  socket: 'a socket',
  process: 'a process',
  worker: 'a worker',
  threadpool: 'the thread pool',
  atomics: 'Atomics.wait',
};

/** The longest first. */
export const waitRowsOf = (node: TreeNode): WaitRow[] =>
  waitsOf(node)
    .flatMap(byLine)
    .filter(({ count, time }) => count + time > 0)
    .sort((a, b) => b.time - a.time);

export const waitStacksOf = (node: TreeNode): WaitStack[] =>
  waitsOf(node)
    .flatMap(byLine)
    .flatMap(({ waitStacks }) => waitStacks.map((waitStack) => completed(waitStack, waitStacks)));

/** Where the traces before it were not in the sample, a stack lacks lines that another has. */
function completed(waitStack: WaitStack, others: WaitStack[]): WaitStack {
  function isPartOf({ frames }: WaitStack): boolean {
    let found = 0;
    for (const { file, line } of frames)
      if (file === waitStack.frames[found]?.file && line === waitStack.frames[found].line) found++;
    return found === waitStack.frames.length;
  }
  const whole = waitStack.inLoop ? undefined : others.find((it) => it.inLoop && isPartOf(it));
  return whole ? { ...waitStack, frames: whole.frames, inLoop: whole.inLoop } : waitStack;
}

export function byLine(wait: SavedWait): WaitRow[] {
  const { kind, peer, unsampled, serial = 0, lines: sampled = [] } = wait;
  const lines = sampled.length > 0 ? sampled : [{ ...wait, file: '', line: 0, stacks: undefined }];
  const sums = figuresBy((name) => sumOf(lines, (it) => it[name] ?? 0));
  const common = {
    kind,
    ...(peer !== undefined && { peer }),
    ...(unsampled !== undefined && sampled.length > 0 && { estimated: true as const }),
  };

  function scaled(part: WaitFigures): Figures {
    const shareOf = (name: keyof Figures): number => (part[name] ?? 0) / sums[name];
    // A figure of which the sample has none is divided as the time is.
    const figures = figuresBy(
      (name) =>
        (wait[name] ?? 0) *
        ([name, 'time' as const, 'count' as const].map(shareOf).find(Number.isFinite) ??
          1 / lines.length),
    );
    for (const name of ['queued', 'behind', 'shared', 'flowing'] as const)
      figures[name] = Math.min(figures[name], figures.time);
    figures.reached = (figures.count * (part.reached ?? 0)) / part.count || 0;
    return figures;
  }

  return lines.map((it) => {
    const { file, line, stacks } = it;
    const bare = { ...it, frames: [], inLoop: undefined };
    const waitStacks = (stacks ?? [bare]).map(({ frames, inLoop, ...part }) => {
      const figures = scaled(part);
      const itsSerial = (serial * figures.count) / wait.count || 0;
      return {
        ...common,
        ...figures,
        frames,
        inLoop,
        serial: itsSerial,
      };
    });
    return { ...common, ...(file !== '' && { file, line }), ...scaled(it), waitStacks };
  });
}

/** As in "waits for …". */
export const objectOf = ({ kind, peer }: Pick<WaitStack, 'kind' | 'peer'>): string =>
  peer ?? NOUNS[kind] ?? 'something else';

/** A server on this machine may get another port in each run. */
export const hostOf = ({ peer = '' }: Pick<WaitStack, 'peer'>): string =>
  peer.replace(/:\d{5}$/, '');

/** In this part of a node's calls or more, a place counts as in all of them. */
const NEARLY_ALL = 0.8;

/** Some waits that have one place. */
export interface Placed {
  place?: Place;
  waitStacks: WaitStack[];
}

/**
 * How many of a node's calls reach a place, and which part of all that is. Earlier profiles do not tell. Calls that
 * come by different callers are taken to be different ones, and those that go different ways below it the same.
 */
export function reachOf(
  { place, waitStacks }: Placed,
  node: TreeNode,
): { calls: number; part: number } {
  const root = rootOf(node);
  const callersOf = ({ frames }: WaitStack): string => {
    const at = frames.findIndex(({ file, line }) => file === place?.file && line === place.line);
    return frames
      .slice(at + 1)
      .map(keyOfPlace)
      .join();
  };
  const reached = sumOf(
    groupBy(waitStacks, callersOf),
    (same) => largestOf(same, (it) => it.reached).reached,
  );
  const part =
    reached > 0 && reached < NEARLY_ALL * countOfCalls(root)
      ? Math.max(reached, 1) / countOfCalls(root)
      : 1;
  return { calls: Math.max(part * countOfCalls(node), 1), part };
}

/** As in `40 times a call`, and `in 10% of the calls`. Each is empty if there is nothing to say. */
export function oftenOf(waits: Placed, node: TreeNode): { times: string; among: string } {
  const { calls, part } = reachOf(waits, node);
  const rate = sumOf(waits.waitStacks, ({ count }) => count) / calls;
  const times =
    countOfCalls(node) > 1
      ? `${formatRate(rate)} times a call`
      : `${formatRate(Math.round(rate))} times`;
  return {
    times: rate >= 1.5 ? times : '',
    among: part < 1 ? `in ${formatShare(part)} of the calls` : '',
  };
}

/** Three digits are more than a sample can tell. */
export const formatRate = (rate: number): string =>
  formatNumber(rate < 9.95 ? Number(rate.toPrecision(2)) : Math.round(rate));
