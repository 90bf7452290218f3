import { formatDuration } from '../../format/duration.js';
import { plural } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import type { OpenGroup } from '../../tree/open-calls.js';
import { keyOfLine } from '../blame/blame.js';
import { sumOf, titleOf } from '../branches.js';
import { groupBy, largestOf } from '../grouping.js';
import { ABANDONED_MS, FAR, LONG_MS, STUCK, UNLIKE } from '../thresholds.js';
import type { Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';
import { ownWaitsOf } from './waits-of.js';

/** How long the calls of a name took that ended by themselves. */
interface Ended {
  usual: number;
  longest: number;
}

export const hang: Rule = {
  advice:
    'Look for a promise that nothing settles, a path that sends no answer, or a connection or lock that is not given back, above all after an error. Give the wait a timeout.',
  find: (evidence) =>
    groupBy(evidence.subject.tree.open.groups, ({ kind }) => titleOf(kind)).flatMap(
      (groups) => findingOf(groups, evidence) ?? [],
    ),
};

const countOf = (groups: OpenGroup[]): number => sumOf(groups, ({ count }) => count);

function findingOf(all: OpenGroup[], evidence: Evidence): Finding | undefined {
  const [{ kind: name }] = all;
  const node = evidence.nodeNamed(name);
  const ended = endedOf(
    node,
    all.filter(({ kind }) => kind.abandoned),
    evidence,
  );
  // With nothing to go by, a span may be meant to last, as one around a whole program is. A request is not.
  if (evidence.isIgnored(node) || evidence.isLoad(node) || (!ended && name.scope !== 'http'))
    return undefined;
  const least = ended ? Math.max(STUCK * ended.usual, FAR * ended.longest) : UNLIKE * LONG_MS;
  const stuck = all.filter(
    ({ kind, oldest }) =>
      !kind.goesOn &&
      oldest >=
        (kind.abandoned ? Math.max(ended ? least : 0, ABANDONED_MS) : Math.max(least, LONG_MS)),
  );
  const placed = stuck.filter(({ kind }) => kind.frames.length > 0);
  // Of a call that was not recorded, it is not known whether it has a timer.
  if (stuck.length === 0 || countOf(all.filter(({ kind }) => kind.goesOn)) > countOf(placed))
    return undefined;

  const byLine = groupBy(placed, ({ kind }) => keyOfLine(kind.frames[0]));
  const stack = placed.length > 0 ? largestOf(byLine, countOf)[0].kind.frames : [];
  const time = sumOf(stuck, (it) => it.time);
  const usual = ended ? `, where most take ${formatDuration(ended.usual)}` : '';
  return {
    kind: 'hang',
    text: sentenceOf(stuck, evidence.titleOf(node)) + usual,
    time,
    cost: Math.min(time, evidence.wall),
    node,
    place: stack[0],
    stack,
    cause: `hang ${stack[0] ? keyOfLine(stack[0]) : titleOf(name)}`,
    // The closing of its connection is what ends the last wait of an abandoned call.
    explains: ownWaitsOf(node).filter(({ kind }) => kind === 'other'),
  };
}

function sentenceOf(stuck: OpenGroup[], title: string): string {
  const [open, abandoned] = [undefined, true].map((is) =>
    stuck.filter(({ kind }) => kind.abandoned === is),
  );
  const [opens, lefts] = [open, abandoned].map((it) => Math.round(countOf(it)));
  const ageOf = (groups: OpenGroup[]): string =>
    formatDuration(Math.max(...groups.map(({ oldest }) => oldest)));
  const left = `ended only because the client left, after ${lefts > 1 ? 'up to ' : ''}${ageOf(abandoned)}`;
  if (open.length === 0) return `${plural(lefts, 'call')} of ${title} ${left}`;
  const since = opens > 1 ? 'have not ended, the oldest for' : 'has not ended for';
  return `${plural(opens, 'call')} of ${title} ${since} ${ageOf(open)}${lefts > 0 ? `, and ${lefts} ${left}` : ''}`;
}

/** The flat row has every call, but those that were abandoned are among them. */
function endedOf(node: TreeNode, abandoned: OpenGroup[], evidence: Evidence): Ended | undefined {
  const { cnt = 0, sum = 0, p50 = 0, max = 0 } = evidence.statsOf(node) ?? {};
  const left = countOf(abandoned);
  if (!(cnt > left)) return undefined;
  if (left === 0) return { usual: p50, longest: max };
  const mean = Math.max(sum - sumOf(abandoned, ({ time }) => time), 0) / (cnt - left);
  return { usual: Math.min(mean, p50), longest: node.classes?.[0]?.root.max ?? mean };
}
