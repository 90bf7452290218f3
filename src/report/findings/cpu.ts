import { formatShare } from '../../format/number.js';
import { isHandler } from '../../tree/handlers.js';
import type { TreeNode } from '../../tree/node.js';
import { importedBy, keyOfPlace, type Weighed } from '../../tree/stacks.js';
import { keyOfLine } from '../blame/blame.js';
import { blamePackages, type BlamedPackage } from '../blame/packages.js';
import { hotPlacesOf, type HotPlace } from '../blame/work.js';
import { sumOf } from '../branches.js';
import { wholeOf } from '../parts.js';
import { packagesOf, workOf } from '../work.js';
import { blameOf, whereItWorks, type Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';
import { garbageIn } from './garbage.js';
import { waitsAskedBy, waitsWithRequestsOf } from './waits-of.js';

const LEAST_SHARE = 0.25;
const LEAST_SHARE_OUTSIDE = 0.1;
const LEAST_A_CALL_MS = 5;
/** A function that takes this part of the wall time is a finding, however short its calls. */
const BUSY_SHARE = 0.2;
const HOLDS_ALL = 0.7;

const IN_PACKAGE =
  'See whether its settings let it do less, skip some files or keep a cache, and whether you need it at all. `--view packages` lists the others.';

export const cpu: Rule = {
  advice:
    'Look for work on that line that grows faster than its input, or that is done again for the same input. `--view functions --frames all` shows what it calls.',
  find: (evidence) => [
    ...garbageIn(evidence),
    ...evidence.nodes.flatMap((node) => findingsIn(node, evidence)),
  ],
};

function findingsIn(node: TreeNode, evidence: Evidence): Finding[] {
  const early: Early = {
    startUp: node.parent ? [] : evidence.subject.tree.startUp.tally(),
    warmUp: node.calls > 1 ? node.earlyStalls?.save()?.functions : [],
  };
  const hot = hotPlacesOf(evidence.subject.tree, node).filter(
    ({ place, work }) => place.file !== '' && importedBy(work) === undefined,
  );
  const inPackages = blamePackages(node).filter(
    (it) => isBeyondApplication(it, node, evidence) && isCostly(it.entry.total, node, evidence),
  );
  const isHolder = ({ work }: HotPlace): boolean =>
    inPackages.some(({ asker }) => asker && keyOfPlace(asker) === keyOfPlace(work));
  return [
    ...hot.flatMap((it) => (isHolder(it) ? [] : findingsOf(it, node, early, evidence))),
    ...inPackages.map((it) => findingInPackage(it, node, evidence)),
  ];
}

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
    about: waitsAskedBy(hot, waitsWithRequestsOf(node)),
  });
  const inStartUp = Math.min(timeIn(hot, early.startUp), hot.time);
  const startUp = evidence.matters(inStartUp, true)
    ? [finding(inStartUp, true, `${evidence.costOf(inStartUp, node)} ${where}`)]
    : [];

  const later = hot.time - inStartUp;
  const time = later - timeIn(hot, early.warmUp);
  // Sending requests is all that a load generator does.
  const isLoad = evidence.sendsLoad(node) && work.self < work.time / 2;
  const isFault = !isLoad && isCostly(time, node, evidence);
  const spent = spending(later, where, node, evidence);
  return isFault ? [...startUp, finding(later, evidence.isStartUp(node), spent)] : startUp;
}

function isCostly(time: number, node: TreeNode, evidence: Evidence): boolean {
  const { wall } = evidence;
  // Of a synchronous handler, as of the time outside any span, there are only samples. A service is mostly idle there.
  const isOutside = !node.parent || (isHandler(node) && node.calls + node.running === 0);
  const whole =
    isOutside && (evidence.isServer || evidence.hasHandlers) ? wall : evidence.ownTimeIn(node);
  return (
    // Waits overlap, but there is only one thread to work on.
    evidence.matters(time, evidence.isStartUp(node), Math.min(evidence.whole, wall)) &&
    time >= (isOutside ? LEAST_SHARE_OUTSIDE : LEAST_SHARE) * whole &&
    (time / evidence.callsOf(node) >= LEAST_A_CALL_MS || time >= BUSY_SHARE * wall)
  );
}

function spending(time: number, where: string, node: TreeNode, evidence: Evidence): string {
  const whole = node.parent ? wholeOf(node) : Math.max(evidence.ownTimeIn(node), time);
  return `${formatShare(time / whole)} of its time ${where}: ${evidence.costOf(time, node)}`;
}

/** Whether no function of the application's leads to it, or only one that runs a whole tool, of which it is a part. */
function isBeyondApplication(
  { entry, asker }: BlamedPackage,
  node: TreeNode,
  evidence: Evidence,
): boolean {
  if (!asker) return !evidence.sendsLoad(node);
  const held = workOf([node.stacks]).find((it) => keyOfPlace(it) === keyOfPlace(asker))!;
  const work = sumOf(packagesOf([node.stacks]), (it) => (it.name.startsWith('(') ? 0 : it.self));
  const holdsAll = evidence.callsOf(node) === 1 && held.inLibraries >= HOLDS_ALL * work;
  return holdsAll && entry.outermost === 0 && entry.total < HOLDS_ALL * held.time;
}

function findingInPackage(blamed: BlamedPackage, node: TreeNode, evidence: Evidence): Finding {
  const { entry, worker } = blamed;
  const file = entry.file.slice(entry.file.lastIndexOf('/') + 1);
  const part = file.startsWith('index.') ? '' : `${file} of `;
  const where = `in ${part}the package ${entry.name}${worker ? `, mostly in ${worker.name}` : ''}`;
  return {
    kind: 'cpu',
    text: `${evidence.nameOf(node)} spends ${spending(entry.total, where, node, evidence)}`,
    time: entry.total,
    node,
    name: entry.place.name,
    ...blameOf(blamed),
    cause: entry.file,
    advice: IN_PACKAGE,
    about: waitsWithRequestsOf(node),
  };
}
