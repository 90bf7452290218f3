/** Which line is to blame for some waits: not the helper that they go through, and for many, their loop. */

import { once } from '../../core/once.js';
import type { TreeNode } from '../../tree/node.js';
import type { Place } from '../../tree/stacks.js';
import { sumOf } from '../branches.js';
import { groupBy, largestOf } from '../grouping.js';
import { FAR, FEW, MANY, UNLIKE } from '../thresholds.js';
import { figuresBy, reachOf, waitStacksOf, type Figures, type WaitStack } from '../waiting.js';
import { keyOfLine, type Blame } from './blame.js';

/** The waits for one kind and peer that have one place. */
export interface BlamedWaits<Its extends WaitStack = WaitStack>
  extends Pick<WaitStack, 'kind' | 'peer' | 'estimated'>, Figures, Blame {
  waitStacks: Its[];
}

/** Gives the index of the place among the frames of a wait's stack. */
export type Choice = (waitStack: WaitStack) => number;

export const innermost: Choice = () => 0;

/** The longest first. Each has the stack with most of `weight`. */
export function blameWaits<Its extends WaitStack>(
  waitStacks: Its[],
  choose: Choice,
  weight: keyof Figures = 'time',
): BlamedWaits<Its>[] {
  const placeOf = (waitStack: WaitStack): Place | undefined => waitStack.frames[choose(waitStack)];
  const keyOf = (waitStack: WaitStack): string => {
    const place = placeOf(waitStack);
    return `${waitStack.kind} ${waitStack.peer} ${place && keyOfLine(place)}`;
  };
  return groupBy(waitStacks, keyOf)
    .map((group) => {
      const chief = largestOf(group, (it) => it[weight]);
      const { kind, peer, estimated, frames } = chief;
      const figures = figuresBy((name) => sumOf(group, (it) => it[name]));
      return {
        kind,
        peer,
        estimated,
        ...figures,
        place: placeOf(chief),
        stack: frames,
        waitStacks: group,
      };
    })
    .sort((a, b) => b[weight] - a[weight]);
}

/** The outermost line that runs about as often as the wait, or else the one that calls a helper. */
export function loopAmong(waitStacks: WaitStack[], node: TreeNode): Choice {
  const caller = callerIn(node);
  const keyOf = ({ frames }: WaitStack): string => frames.map(keyOfLine).join();
  const origins = new Set(node.origins?.tally().map(keyOfLine));
  const waits = new Map<string, number>();
  const runs = new Map<string, number>();
  // Of the others it is not known: they are a loop's first, or the traces before them were not taken.
  for (const waitStack of waitStacks.filter(({ inLoop }) => inLoop)) {
    waits.set(keyOf(waitStack), (waits.get(keyOf(waitStack)) ?? 0) + waitStack.count);
    const inLoop = waitStack.frames.slice(0, waitStack.inLoop).map(keyOfLine);
    // A loop around the span itself runs only once in a call.
    if (inLoop.length > 1 && origins.has(inLoop.at(-1)!)) continue;
    for (const key of new Set(inLoop.map((line) => `${waitStack.kind} ${line}`)))
      runs.set(key, (runs.get(key) ?? 0) + waitStack.count);
  }
  return (waitStack) => {
    const least = (waits.get(keyOf(waitStack)) ?? waitStack.count) / FAR;
    const loop = waitStack.frames.findLastIndex(
      (it) => (runs.get(`${waitStack.kind} ${keyOfLine(it)}`) ?? -1) >= least,
    );
    return loop >= 0 ? loop : caller(waitStack);
  };
}

/** The innermost line that is in no helper. What is a helper depends on all the spans of the node's tree. */
export const callerIn = (node: TreeNode): Choice =>
  node.parent ? callerIn(node.parent) : callerInTree(node);

const callerInTree = once((root: TreeNode): Choice => {
  /** For each line, the waits below it by the line that called. */
  const callers = new Map<string, Map<string, { time: number; count: number }>>();
  const linesOf = new Map<string, Set<number>>();
  const functionOf = ({ name, file }: Place): string => `${name} ${file}`;
  for (const { frames, time, count } of [...root.walk()].flatMap(waitStacksOf)) {
    frames.forEach((frame, at) => {
      const lines = linesOf.get(functionOf(frame)) ?? new Set();
      linesOf.set(functionOf(frame), lines.add(frame.line));
      if (at + 1 === frames.length || keyOfLine(frames[at + 1]) === keyOfLine(frame)) return;
      const its = callers.get(keyOfLine(frame)) ?? new Map();
      const sum = its.get(keyOfLine(frames[at + 1])) ?? { time: 0, count: 0 };
      its.set(keyOfLine(frames[at + 1]), { time: sum.time + time, count: sum.count + count });
      callers.set(keyOfLine(frame), its);
    });
  }
  /** The mean wait below a line, for each line that calls it. */
  const meansOf = (frame: Place): Map<string, number> =>
    new Map(
      Array.from(callers.get(keyOfLine(frame)) ?? [], ([key, it]) => [
        key,
        it.time / (it.count || 1),
      ]),
    );
  const differ = (means: number[]): boolean => Math.max(...means) > UNLIKE * Math.min(...means);

  function isHelper(frames: Place[], at: number): boolean {
    const frame = frames[at];
    const means = [...meansOf(frame).values()];
    // A function with several lines that wait is a task of its own, whoever calls it.
    const isTask =
      frame.name !== '(anonymous)' && (linesOf.get(functionOf(frame))?.size ?? 0) > FEW;
    // One that only passes its few callers on to a helper is a part of that.
    if (means.length < 2)
      return at + 2 < frames.length && differ([...meansOf(frames[at + 1]).values()]);
    if (differ(means)) return true;
    // It is as slow for all of its callers. If it alone makes a helper slow, the fault is its own.
    const beside = at > 0 ? [...meansOf(frames[at - 1]).values()] : [];
    return !isTask && !(Math.min(...means) > UNLIKE * Math.min(...beside));
  }

  return once(({ frames }: WaitStack): number => {
    let at = 0;
    while (at + 1 < frames.length && isHelper(frames, at)) at++;
    return at;
  });
});

/** Some of a node's waits by their places, whether or not they are in loops. */
export function placesOfWaits<Its extends WaitStack>(
  waitStacks: Its[],
  node: TreeNode,
): BlamedWaits<Its>[] {
  const caller = callerIn(node);
  const loop = loopAmong(waitStacks, node);
  const looping = new Set(
    blameWaits(waitStacks, caller).flatMap((it) =>
      it.count >= MANY * reachOf(it, node).calls ? it.waitStacks : [],
    ),
  );
  return blameWaits(waitStacks, (waitStack) =>
    (looping.has(waitStack as Its) ? loop : caller)(waitStack),
  );
}
