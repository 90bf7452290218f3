import { formatShare } from '../../format/number.js';
import { keyOfLine } from '../blame/blame.js';
import type { BlamedPackage } from '../blame/packages.js';
import type { HotPlace } from '../blame/work.js';
import { wholeOf } from '../parts.js';
import { routeOf } from '../source.js';
import { BULKY_BYTES, MANY } from '../thresholds.js';
import { blameOf, whereItWorks, type Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';
import { garbageIn } from './garbage.js';
import type { WorkPlace } from './rank.js';
import { waitsAskedBy, waitsWithRequestsOf } from './waits-of.js';

const ADVICE = {
  blocking:
    'Nothing else runs during that call. Use its asynchronous form, which has no `Sync` in its name. If its result is the same each time, keep it.',
  once: 'If its result is the same each time, work it out once, when the program starts, and keep it: the line to move may be one of its callers. Otherwise look for work on that line that grows faster than its input.',
  package:
    'See whether its settings let it do less, skip some files or keep a cache, and whether you need it at all. `--view packages` lists the others.',
  route:
    'That is work with the request or with what the route returns, such as parsing, validating or serializing. Take or return less, as with pages, or keep the finished answer.',
};

export const cpu: Rule = {
  advice:
    'Look for work on that line that grows faster than its input, or that is done again for the same input. `--view functions --frames all` shows what it calls.',
  find: garbageIn,
  explainWork: (it, evidence) =>
    'entry' in it.work ? inPackage(it.work, it, evidence) : inApplication(it.work, it, evidence),
};

function sentenceOf(
  { node, time, isStartUp }: WorkPlace,
  where: string,
  evidence: Evidence,
): string {
  const [name, cost] = [evidence.nameOf(node, isStartUp), evidence.costOf(time, node)];
  if (isStartUp && !node.parent) return `${name} spends ${cost} ${where}`;
  const whole = node.parent ? wholeOf(node) : Math.max(evidence.ownTimeIn(node), time);
  return `${name} spends ${formatShare(time / whole)} of its time ${where}: ${cost}`;
}

function inApplication(hot: HotPlace, it: WorkPlace, evidence: Evidence): Finding {
  const { node, time } = it;
  const isAlways = isInEveryCall(it, evidence);
  return {
    kind: 'cpu',
    text: `${sentenceOf(it, whereItWorks(hot.work, hot), evidence)}${isAlways ? '. Every call does this work' : ''}`,
    time,
    node,
    name: hot.work.name,
    ...blameOf(hot),
    cause: keyOfLine(hot.place),
    advice: hot.does?.endsWith('Sync') ? ADVICE.blocking : isAlways ? ADVICE.once : undefined,
    // A driver's work for too many queries is a part of that fault.
    about: waitsAskedBy(hot, waitsWithRequestsOf(node)),
  };
}

/** Whether even the quickest call took longer than a mean one would without the work. */
function isInEveryCall({ node, time }: WorkPlace, evidence: Evidence): boolean {
  const quickest = evidence.statsOf(node)?.min ?? 0;
  return node.calls >= MANY && quickest > (evidence.ownTimeIn(node) - time) / node.calls;
}

function inPackage(blamed: BlamedPackage, it: WorkPlace, evidence: Evidence): Finding {
  const { entry, worker, isHost, place } = blamed;
  const { node, time } = it;
  // Where there are many or large answers, it is more likely the driver that reads them.
  const answers = waitsWithRequestsOf(node).filter(
    ({ peer, count, bytes }) =>
      peer && (count >= MANY * node.calls || bytes >= BULKY_BYTES * count),
  );
  const route = blamed.asker || answers.length > 0 ? undefined : routeOf(evidence.subject, node);
  const file = entry.file.slice(entry.file.lastIndexOf('/') + 1);
  const part = isHost || route || file.startsWith('index.') ? '' : `${file} of `;
  const rest = worker ? `, mostly in ${worker.name}` : isHost ? ' itself' : '';
  return {
    kind: 'cpu',
    text: sentenceOf(it, `in ${part}the package ${entry.name}${rest}`, evidence),
    time,
    node,
    name: place.name,
    ...blameOf(blamed),
    ...(route && { place: route, stack: [...blamed.stack, route] }),
    cause: route ? keyOfLine(route) : entry.file,
    advice: route ? ADVICE.route : ADVICE.package,
    about: answers,
  };
}
