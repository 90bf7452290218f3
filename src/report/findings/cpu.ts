import { formatShare } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import { keyOfPlace, type Weighed } from '../../tree/stacks.js';
import { workOf, type Work } from '../work.js';
import { functionName, placeOf, type Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';

const LEAST_SHARE = 0.25;
const LEAST_SHARE_OUTSIDE = 0.1;
const LEAST_A_CALL_MS = 5;
/** A function that takes this part of the wall time is a finding, however short its calls. */
const BUSY_SHARE = 0.2;

export const cpu: Rule = {
  advice:
    'Look for work in that function that grows faster than its input, or that is done again for the same input. `--view functions --frames all` shows what it calls.',
  find: (evidence) =>
    evidence.nodes.flatMap((node) => {
      const early: Early = {
        startUp: node.parent ? [] : evidence.subject.tree.startUp.tally(),
        warmUp: node.calls > 1 ? node.earlyStalls?.save()?.functions : [],
      };
      return workOf([node.stacks])
        .filter(({ file }) => file !== '')
        .flatMap((work) => findingsOf(work, node, early, evidence));
    }),
};

/** The functions that ran before a server's first request, and in a first call that stalled. */
interface Early {
  startUp: Weighed[];
  warmUp?: Weighed[];
}

const timeIn = ({ name, file, line }: Work, places: Weighed[] = []): number =>
  places.find((it) => it.name === name && it.file === file && it.line === line)?.weight ?? 0;

function findingsOf(work: Work, node: TreeNode, early: Early, evidence: Evidence): Finding[] {
  const { wall } = evidence;
  const finding = (time: number, isStartUp: boolean, whole?: number): Finding => {
    const libraries = work.inLibraries > work.time / 2 ? ' and the libraries that it calls' : '';
    const where = `in ${functionName(work)}${libraries}`;
    const cost = evidence.costOf(time, node);
    const spent = whole
      ? `${formatShare(Math.min(time / whole, 1))} of its own time ${where}: ${cost}`
      : `${cost} ${where}`;
    return {
      kind: 'cpu',
      text: `${evidence.nameOf(node, isStartUp)} spends ${spent}`,
      time,
      node,
      name: work.name,
      ...placeOf(work),
      cause: keyOfPlace(work),
    };
  };
  const inStartUp = Math.min(timeIn(work, early.startUp), work.time);
  const startUp = evidence.matters(inStartUp, true) ? [finding(inStartUp, true)] : [];

  const time = work.time - inStartUp - timeIn(work, early.warmUp);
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
  return isFault ? [...startUp, finding(time, isStartUp, whole)] : startUp;
}
