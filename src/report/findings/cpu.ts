import { formatShare } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import type { Weighed } from '../../tree/stacks.js';
import { keyOfLine } from '../blame/blame.js';
import { hotPlacesOf, type HotPlace } from '../blame/work.js';
import { sumOf } from '../branches.js';
import { wholeOf } from '../parts.js';
import { blameOf, whereItWorks, type Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';
import { waysAskedBy, waysWithRequestsOf } from './waits-of.js';

const LEAST_SHARE = 0.25;
const LEAST_SHARE_OUTSIDE = 0.1;
const LEAST_A_CALL_MS = 5;
/** A function that takes this part of the wall time is a finding, however short its calls. */
const BUSY_SHARE = 0.2;

export const cpu: Rule = {
  advice:
    'Look for work on that line that grows faster than its input, or that is done again for the same input. `--view functions --frames all` shows what it calls.',
  find: (evidence) =>
    evidence.nodes.flatMap((node) => {
      const early: Early = {
        startUp: node.parent ? [] : evidence.subject.tree.startUp.tally(),
        warmUp: node.calls > 1 ? node.earlyStalls?.save()?.functions : [],
      };
      return hotPlacesOf(evidence.subject.tree, node)
        .filter(({ place }) => place.file !== '')
        .flatMap((hot) => findingsOf(hot, node, early, evidence));
    }),
};

/** The functions that ran before a server's first request, and in a first call that stalled. */
interface Early {
  startUp: Weighed[];
  warmUp?: Weighed[];
}

const timeIn = ({ functions }: HotPlace, places: Weighed[] = []): number =>
  sumOf(
    functions,
    ({ name, file, line }) =>
      places.find((it) => it.name === name && it.file === file && it.line === line)?.weight ?? 0,
  );

function findingsOf(hot: HotPlace, node: TreeNode, early: Early, evidence: Evidence): Finding[] {
  const { wall } = evidence;
  const { work } = hot;
  const where = whereItWorks(work, hot);
  const finding = (time: number, isStartUp: boolean, spent: string): Finding => ({
    kind: 'cpu',
    text: `${evidence.nameOf(node, isStartUp)} spends ${spent}`,
    time,
    node,
    name: work.name,
    ...blameOf(hot),
    cause: keyOfLine(hot.place),
    // A driver's work for too many queries is a part of that fault.
    about: waysAskedBy(hot, waysWithRequestsOf(node)),
  });
  const inStartUp = Math.min(timeIn(hot, early.startUp), hot.time);
  const startUp = evidence.matters(inStartUp, true)
    ? [finding(inStartUp, true, `${evidence.costOf(inStartUp, node)} ${where}`)]
    : [];

  const later = hot.time - inStartUp;
  const time = later - timeIn(hot, early.warmUp);
  // A server's time outside any span is mostly idle.
  const whole = !node.parent && evidence.isServer ? wall : evidence.ownTimeIn(node);
  const isStartUp = evidence.isStartUp(node);
  // Sending requests is all that a load generator does.
  const isLoad = !node.parent && evidence.hasLoad && work.self < work.time / 2;
  const isFault =
    !isLoad &&
    // Waits overlap, but there is only one thread to work on.
    evidence.matters(time, isStartUp, Math.min(evidence.whole, wall)) &&
    time >= (node.parent ? LEAST_SHARE : LEAST_SHARE_OUTSIDE) * whole &&
    (time / evidence.callsOf(node) >= LEAST_A_CALL_MS || time >= BUSY_SHARE * wall);
  const spent = `${formatShare(later / wholeOf(node))} of its time ${where}: ${evidence.costOf(later, node)}`;
  return isFault ? [...startUp, finding(later, isStartUp, spent)] : startUp;
}
