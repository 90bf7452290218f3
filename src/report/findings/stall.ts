import { formatDuration } from '../../format/duration.js';
import { plural } from '../../format/number.js';
import { isLibraryFile, packageOfFile } from '../../platform/place.js';
import type { TreeNode } from '../../tree/node.js';
import { importedBy, PAUSED, plainPlace, type Place } from '../../tree/stacks.js';
import type { SavedStalls } from '../../tree/stalls.js';
import { keyOfLine } from '../blame/blame.js';
import { blamePackages } from '../blame/packages.js';
import { blameWork, type BlamedWork } from '../blame/work.js';
import { countOfCalls } from '../branches.js';
import { stallsOf } from '../stalling.js';
import { LARGE, LEAST_MS, SOME, UNLIKE } from '../thresholds.js';
import { blameOf, whereItWorks, type Evidence } from './evidence.js';
import type { Finding, Rule } from './finding.js';

export const stall: Rule = {
  advice:
    'Make the function cheaper, cut it into slices with `await setImmediate()` between them, or move it to a worker. Use the asynchronous form of a blocking call.',
  find: (evidence) =>
    evidence.nodes.flatMap((node) => {
      const stalls = stallsOf(node);
      return stalls && isFault(stalls, node) ? (findingOf(stalls, node, evidence) ?? []) : [];
    }),
};

function isFault({ count, time, max, crowded }: SavedStalls, node: TreeNode): boolean {
  // A busy machine can hold any span up for a while, so one stall must be longer than those that recur.
  if (max < UNLIKE * LEAST_MS && !(count > 1 && time / count >= LEAST_MS)) return false;
  // Where nothing else was waiting, stalls count only as exceptions.
  return crowded > 0 || count <= SOME * countOfCalls(node);
}

function findingOf(
  { count, time, max, functions = [] }: SavedStalls,
  node: TreeNode,
  evidence: Evidence,
): Finding | undefined {
  const paused = functions.find(({ name }) => name === PAUSED.name)?.weight ?? 0;
  const [top] = functions.filter(({ name }) => name !== PAUSED.name);
  if (time - paused < LEAST_MS * count && paused > 0) return undefined;
  // The collector, or our own code, would have held up any span. A stall that is spread thin is the machine's doing.
  const isOthers = top && ['(garbage collector)', '(tickmark)'].includes(top.name);
  if (
    isOthers ||
    (top && importedBy(top) !== undefined && !node.parent) ||
    top?.weight < LARGE * (time - paused)
  )
    return undefined;
  const library = top && isLibraryFile(top.file) ? inPackage(top, node) : undefined;
  const work = library ?? (top?.file ? blameWork(evidence.subject.tree, node, top) : undefined);
  const origin = node.origins?.tally()[0];
  const often = count > 1 ? `${plural(count, 'time')}, for up to` : 'once, for';
  const where = work
    ? `, ${whereItWorks(top, work)}${library ? ` of ${library.package}` : ''}`
    : '';
  const victims = evidence.isServer
    ? '; requests that arrive meanwhile are delayed before they can be timed'
    : '';
  return {
    kind: 'stall',
    text: `${evidence.nameOf(node)} blocked the thread ${often} ${formatDuration(max)}${where}${victims}`,
    time,
    node,
    name: work && top.name,
    ...blameOf(work ?? { place: origin?.file ? origin : undefined, stack: [] }),
    cause: library?.cause ?? (work ? keyOfLine(work.place) : `stall ${evidence.nameOf(node)}`),
  };
}

/** For a package's function, with the file through which that package was called. */
function inPackage(place: Place, node: TreeNode): BlamedWork & { cause: string } {
  const name = packageOfFile(place.file);
  const blamed = blamePackages(node).find(
    (it) => it.entry.name === name || it.worker?.name === name,
  );
  const callers = blamed?.stack.slice(blamed.entry.name === name ? 1 : 0) ?? [];
  const plain = plainPlace(place);
  return {
    place: plain,
    stack: [plain, ...callers],
    package: name,
    cause: blamed?.entry.file ?? place.file,
  };
}
