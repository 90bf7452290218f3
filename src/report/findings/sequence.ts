import { formatDuration } from '../../format/duration.js';
import type { TreeNode } from '../../tree/node.js';
import type { Place } from '../../tree/stacks.js';
import { keyOfFunction, keyOfLine } from '../blame/blame.js';
import { countOfCalls, sumOf } from '../branches.js';
import { groupBy, largestOf } from '../grouping.js';
import * as is from '../thresholds.js';
import { needsAmong } from './dependence.js';
import type { Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';
import { ownTimeOf, waitsThroughWrappersOf, type NodeWaitStack } from './waits-of.js';

/** The waits below one line of a function. */
interface Step {
  place: Place;
  stack: Place[];
  waitStacks: NodeWaitStack[];
  /** In which the call waited for nothing else. */
  time: number;
}

export const sequence: Rule = {
  advice:
    'Start those that do not need one another together, with `Promise.all`. If each needs the one before, try to get all in one request.',
  explainWait: ({ node, waits }, evidence) =>
    stepsByFunction(node, evidence)
      .filter((steps) => steps.some((it) => it.waitStacks.includes(waits.waitStacks[0])))
      .flatMap((steps) => findingOf(steps, node, evidence) ?? []),
};

/** A step is a line that waits in most calls, and is in no loop. */
function stepsByFunction(node: TreeNode, evidence: Evidence): Step[][] {
  const calls = countOfCalls(node);
  const passes = evidence.toJudge(waitsThroughWrappersOf(node)).flatMap((waitStack) =>
    waitStack.frames.map((place, at) => ({
      waitStack,
      place,
      stack: waitStack.frames.slice(at),
    })),
  );
  return groupBy(passes, ({ stack }) => keyOfFunction(stack, 0)).map((inFunction) =>
    groupBy(inFunction, ({ place }) => keyOfLine(place)).flatMap((onLine) => {
      const waitStacks = [...new Set(onLine.map(({ waitStack }) => waitStack))];
      const often = sumOf(waitStacks, ({ count }) => count) / calls;
      const time = sumOf(waitStacks, (it) => Math.min(ownTimeOf(it), it.time - it.shared));
      const { place, stack } = largestOf(onLine, ({ waitStack }) => waitStack.time);
      return often >= is.NEARLY_ALL && often < is.MANY ? { place, stack, waitStacks, time } : [];
    }),
  );
}

function findingOf(all: Step[], node: TreeNode, evidence: Evidence): Finding | undefined {
  const longest = Math.max(0, ...all.map(({ time }) => time));
  const long = all
    .filter(({ time }) => time >= is.LARGE * longest)
    .sort((a, b) => a.place.line - b.place.line);
  const calls = countOfCalls(node);
  if (long.length < 2) return undefined;

  const needs = needsAmong(
    long.map(({ place }) => place),
    evidence.subject,
  );
  const ends: number[] = [];
  long.forEach(({ time }, i) =>
    ends.push(time + Math.max(0, ...Array.from(needs[i], (it) => ends[it]))),
  );
  const gain = sumOf(long, (it) => it.time) - Math.max(...ends);
  const steps = long.filter((_, i) =>
    long.some((_, j) => j !== i && !needs[i].has(j) && !needs[j].has(i)),
  );
  const time = sumOf(steps, (it) => it.time);
  // Two steps mostly depend on each other, so they count only if they are long.
  const least = steps.length >= is.FEW ? is.NOTICEABLE_MS : is.LEAST_MS;
  if (gain < least * calls || gain < is.SOME * evidence.totalOf(node)) return undefined;

  const [{ place, stack }] = steps;
  const lines = steps.map((it) => it.place.line);
  const listed = `${lines.slice(0, -1).join(', ')} and ${lines.at(-1)}`;
  const saved = `${formatDuration(gain / calls)}${calls > 1 ? ' a call' : ''}`;
  return {
    kind: 'sequence',
    text: `${evidence.nameOf(node)} waits on lines ${listed}, one after another: ${evidence.partOf(time, node)}. If they are independent, starting them together saves ${saved}`,
    time: gain,
    cost: evidence.costToRun(gain, node),
    node,
    place,
    stack,
    cause: `sequence ${keyOfLine(place)}`,
    about: steps.flatMap(({ waitStacks }) => waitStacks),
    // A step that is most of the time is slow in itself, too.
    explains: steps.flatMap((it) => (it.time < is.MOST * time ? it.waitStacks : [])),
  };
}
