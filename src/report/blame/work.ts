/** Which line is to blame for a function's work, and what that line does. */

import { once } from '../../core/once.js';
import type { CallTree } from '../../tree/call-tree.js';
import type { TreeNode } from '../../tree/node.js';
import { hotLinesOf, type SavedHotLine } from '../../tree/saved.js';
import { isApplication, keyOfPlace, type Place } from '../../tree/stacks.js';
import { sumOf } from '../branches.js';
import { groupBy, largestOf } from '../grouping.js';
import { MOST } from '../thresholds.js';
import { NODE, packageOf, workOf, type Work } from '../work.js';
import { keyOfLine, type Blame } from './blame.js';

/** A span's lesser functions keep the line on which they begin. */
const BLAMED_FUNCTIONS = 12;

export interface BlamedWork extends Blame {
  place: Place;
  /** As in "mostly in …". */
  does?: string;
}

/** The work of one function, and of the callbacks on its hottest line. */
export interface HotPlace extends BlamedWork {
  work: Work;
  functions: Work[];
  time: number;
}

/** Samples in which a function is the application's innermost. */
interface Sampled {
  /** The application's functions, the outermost first. */
  path: Place[];
  /** What it was calling. */
  callee: Place | undefined;
  weight: number;
}

/** A part of a function's work, and its line if that is known. */
interface Part extends Pick<SavedHotLine, 'callee' | 'does' | 'weight'> {
  at: number | undefined;
}

const linesOf = once((tree: CallTree) => {
  const groups = groupBy(hotLinesOf(tree), (it) => keyOfCall(it, it.callee));
  return new Map(groups.map((group) => [keyOfCall(group[0], group[0].callee), group]));
});

export const hotLinesIn = (
  tree: CallTree,
  caller: Place,
  callee: Place | undefined,
): SavedHotLine[] => linesOf(tree).get(keyOfCall(caller, callee)) ?? [];

export const keyOfCall = (caller: Place, callee: Place | undefined): string =>
  `${keyOfPlace(caller)} ${callee && keyOfPlace(callee)}`;

const samplesOf = once(({ stacks }: TreeNode) => {
  const samples: Sampled[] = [];
  stacks?.visit(({ weight }, path) => {
    const at = weight > 0 ? path.findLastIndex(isApplication) : -1;
    if (at >= 0 && path.at(-1)!.name !== '(tickmark)')
      samples.push({ path: path.filter(isApplication), callee: path[at + 1], weight });
  });
  const keyOf = ({ path }: Sampled): string => keyOfPlace(path.at(-1)!);
  return new Map(groupBy(samples, keyOf).map((group) => [keyOf(group[0]), group]));
});

/** For a function of the application's, as it worked in a node's spans. */
export function blameWork(tree: CallTree, node: TreeNode, hot: Place): BlamedWork {
  const samples = samplesOf(node).get(keyOfPlace(hot)) ?? [
    { path: [hot], callee: undefined, weight: 1 },
  ];
  const parts = samples.flatMap(({ callee, weight }): Part[] => {
    const lines = hotLinesIn(tree, hot, callee);
    const all = sumOf(lines, (it) => it.weight);
    if (lines.length === 0) return [{ at: undefined, callee, weight }];
    return lines.map(({ at, does, ...it }) => ({
      at,
      does,
      callee,
      weight: (weight * it.weight) / all,
    }));
  });
  const weightOf = (some: Part[]): number => sumOf(some, (it) => it.weight);
  const onLine = largestOf(
    groupBy(parts, ({ at }) => String(at)),
    weightOf,
  );
  const chief = largestOf(
    groupBy(onLine, (it) => String(hottestCallee(it))),
    weightOf,
  );
  const isMost = weightOf(chief) >= MOST * weightOf(parts);
  const itsPackage = chief[0].callee && packageOf(chief[0].callee);

  const place = { name: hot.name, file: hot.file, line: onLine[0].at ?? hot.line };
  const { path } = largestOf(samples, (it) => it.weight);
  const callers = path.slice(0, -1).map(({ name, file, line }, i) => {
    // The line of a blocking call stands for its function.
    const isStoodFor = path[i + 1].name.endsWith('()');
    return isStoodFor
      ? []
      : { name, file, line: hotLinesIn(tree, path[i], path[i + 1])[0]?.at ?? line };
  });
  return {
    place,
    stack: [place, ...callers.flat().reverse()],
    does: isMost ? hottestCallee(chief[0]) : undefined,
    package: isMost && itsPackage && !itsPackage.startsWith('(') ? itsPackage : undefined,
  };
}

function hottestCallee({ callee, does }: Part): string | undefined {
  if (!callee) return does;
  const { name, file } = callee;
  if (name.startsWith('RegExp: ')) return 'a regular expression';
  if (packageOf(callee) !== NODE)
    return file === '' ? undefined : `the package ${packageOf(callee)}`;
  if (name.endsWith('Sync')) return `the blocking call ${name}`;
  if (name === 'consoleCall') return 'the console';
  return name === '(anonymous)' ? undefined : file === '' ? name : `Node's ${name}`;
}

/** A node's work by place, the costliest first. What no function of the application's led to has no file. */
export function hotPlacesOf(tree: CallTree, node: TreeNode): HotPlace[] {
  const blamed = workOf([node.stacks]).map((work, i) => ({
    work,
    ...(work.file !== '' && i < BLAMED_FUNCTIONS
      ? blameWork(tree, node, work)
      : { place: work, stack: [] }),
  }));
  return groupBy(blamed, ({ place }) => (place.file === '' ? place.name : keyOfLine(place)))
    .map((group) => {
      const functions = group.map(({ work }) => work);
      const named = group.find(({ work }) => work.name !== '(anonymous)') ?? group[0];
      const { work, place, stack } = named;
      return {
        ...group[0],
        work,
        place,
        stack,
        functions,
        time: sumOf(functions, (it) => it.time),
      };
    })
    .sort((a, b) => b.time - a.time);
}
