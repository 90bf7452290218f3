/** The CPU samples of each line, with those of all that it called. */

import { once } from '../../../core/once.js';
import { formatDuration } from '../../../format/duration.js';
import { callsThatFit, isCallOf, signsOf } from '../../../symbols/calls.js';
import type { Source } from '../../../symbols/source.js';
import type { CallTree } from '../../../tree/call-tree.js';
import type { TreeNode } from '../../../tree/node.js';
import { importedBy, isApplication, keyOfPlace, type Place } from '../../../tree/stacks.js';
import { keyOfLine } from '../../blame/blame.js';
import { hotLinesIn, keyOfCall } from '../../blame/work.js';
import { sumOf } from '../../branches.js';
import { groupBy, largestOf } from '../../grouping.js';
import { importsOf, withAllBelow } from '../../importing.js';
import { waitStacksOf } from '../../waiting.js';

/** Less of a function's work than this may lack a line without a remark. */
const SMALL = 0.05;

export interface LineWeight extends Pick<Place, 'file' | 'line'> {
  weight: number;
}

/** The samples in which a function of the application's was calling another, or else was working itself. */
interface Call {
  caller: Place;
  callee: Place | undefined;
  weight: number;
}

/** The stacks tell how much each call took. Its line is among the hot lines, or else is looked for in the text. */
export function workIn(tree: CallTree, source: Source): { work: LineWeight[]; notes: string[] } {
  /** A part has several lines if it is on one of them. */
  function partsOf(ofOneCaller: Call[]): { lines: number[]; weight: number }[] {
    const [{ caller }] = ofOneCaller;
    const fn = source.outline?.functions.find(({ at }) => source.lineOf(at) === caller.line);
    const isTaken = isCallOf(ofOneCaller.flatMap((it) => it.callee?.name ?? []));
    return ofOneCaller.flatMap(({ callee, weight }) => {
      const hot = hotLinesIn(tree, caller, callee);
      const all = sumOf(hot, (it) => it.weight);
      if (all > 0) return hot.map((it) => ({ lines: [it.at], weight: (weight * it.weight) / all }));
      const fitting = callee ? callsThatFit(source, fn, signsOf(callee, '', source), isTaken) : [];
      return [{ lines: [...new Set(fitting.map(({ at }) => source.lineOf(at)))], weight }];
    });
  }
  const { calls, awaited, imports } = samplesOf(tree);
  const work: LineWeight[] = [...imports];
  const notes: string[] = [];
  const inFile = calls.filter(({ caller }) => caller.file === source.path);
  for (const its of groupBy(inFile, ({ caller }) => keyOfPlace(caller))) {
    const { name, file, line: first } = its[0].caller;
    for (const same of groupBy(partsOf(its), ({ lines }) => lines.join())) {
      const { lines } = same[0];
      const weight = sumOf(same, (it) => it.weight);
      const where = lines.length > 0 ? `on line ${lines.join(' or ')}` : 'whose line is not known';
      if (lines.length === 1) work.push({ file, line: lines[0], weight });
      else if (weight >= SMALL * sumOf(its, (it) => it.weight))
        notes.push(
          `${name}, from line ${first}, has another ≈${formatDuration(weight)} of work ${where}`,
        );
    }
  }
  // A callback's work is a part of that of the line on which it stands.
  const called = groupBy(work, keyOfLine).map((same) => largestOf(same, ({ weight }) => weight));
  return { work: [...called, ...awaited], notes };
}

const samplesOf = once((tree: CallTree) => {
  const calls = new Map<string, Call>();
  const branches = [[tree.root], ...tree.root.children.map((it) => [...it.walk()])];
  const awaited = branches.flatMap((nodes) => {
    const outermost = new Map<Place, number>();
    for (const { stacks } of nodes)
      stacks?.visit(({ weight }, path) => {
        if (weight <= 0 || path.at(-1)!.name === '(tickmark)') return;
        const callers = [...new Set(path.filter(isApplication))];
        if (callers.length > 0)
          outermost.set(callers[0], weight + (outermost.get(callers[0]) ?? 0));
        // A recursive function counts once, for its outermost call. An import has its line already.
        for (const caller of callers) {
          const callee = path[path.indexOf(caller) + 1];
          if (importedBy(caller) || (callee && importedBy(callee))) continue;
          const key = keyOfCall(caller, callee);
          calls.set(key, { caller, callee, weight: weight + (calls.get(key)?.weight ?? 0) });
        }
      });
    return awaitedIn(nodes, outermost);
  });
  const imports = withAllBelow(importsOf(tree)).map(({ place, total }) => ({
    ...place,
    weight: total,
  }));
  return { calls: [...calls.values()], awaited, imports };
});

/**
 * A function that goes on after an `await` is the outermost in its samples. Its callers are in the stacks of its
 * waits, so its work is divided among those, by how often each came up.
 */
function awaitedIn(nodes: TreeNode[], outermost: Map<Place, number>): LineWeight[] {
  const functions = [...outermost.keys()].sort((a, b) => b.line - a.line);
  const resumed = nodes.flatMap(waitStacksOf).flatMap(({ frames, count }) =>
    frames.flatMap(({ name, file, line }, i) => {
      const fn = functions.find((it) => it.name === name && it.file === file && it.line <= line);
      const callers = frames.slice(i + 1).filter((it) => it.name !== name || it.file !== file);
      return fn && count > 0 ? { fn, count, callers } : [];
    }),
  );
  return groupBy(resumed, ({ fn }) => keyOfPlace(fn)).flatMap((same) => {
    const each = outermost.get(same[0].fn)! / sumOf(same, ({ count }) => count);
    return same.flatMap(({ count, callers }) =>
      groupBy(callers, keyOfLine).map(([{ file, line }]) => ({ file, line, weight: each * count })),
    );
  });
}
