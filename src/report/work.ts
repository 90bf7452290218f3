/** What CPU samples add up to: by function, by the application's function that led to them, and by package. */

import { once } from '../core/once.js';
import { compareText } from '../format/order.js';
import { isLibraryFile, isRuntimeFile, packageOfFile } from '../platform/place.js';
import type { TreeNode } from '../tree/node.js';
import {
  GENERATED_PLACE,
  importedBy,
  keyOfPlace,
  placeNamed,
  type Place,
  type Stack,
  type Stacks,
} from '../tree/stacks.js';

export const APPLICATION = '(application)';
export const NODE = '(Node)';

/** Between two profiles, what is left of an idle function is rounding. */
const ROUNDING_MS = 1e-6;

export interface FunctionRow extends Place {
  self: number;
  total: number;
}

/** A function of the application's. Work that none of them led to goes by its package. */
export interface Work extends FunctionRow {
  /** What it spent in the libraries that it called, and in Node, until they called the application again. */
  inLibraries: number;
  inNode: number;
  /** `self` and those two. */
  time: number;
}

/** A package's name, `APPLICATION`, `NODE`, or what V8 calls work outside JavaScript. */
export const packageOf = once(({ name, file }: Place): string => {
  if (file === '') return name.startsWith('(') && name !== '(anonymous)' ? name : NODE;
  if (isRuntimeFile(file)) return NODE;
  return isLibraryFile(file) ? packageOfFile(file) : APPLICATION;
});

/** The functions of some stacks, hottest first. A recursive one counts once in its `total`. */
export function functionsOf(roots: (Stacks | undefined)[]): FunctionRow[] {
  const rows = Array.from(timesOf(roots), ([place, { self, total }]) => ({
    ...place,
    self,
    total,
  }));
  return rows.filter(({ total }) => total > ROUNDING_MS).sort(hottestFirst);
}

function timesOf(roots: (Stacks | undefined)[]): Map<Place, { self: number; total: number }> {
  /** `depth` counts how many of the present callers are that function. */
  const functions = new Map<Place, { self: number; total: number; depth: number }>();
  function addCallees(stack: Stack): number {
    let sum = 0;
    for (const callee of stack.callees) {
      let it = functions.get(callee.place);
      if (!it) functions.set(callee.place, (it = { self: 0, total: 0, depth: 0 }));
      it.depth++;
      const total = callee.weight + addCallees(callee);
      it.self += callee.weight;
      if (--it.depth === 0) it.total += total;
      sum += total;
    }
    return sum;
  }
  for (const stacks of roots) if (stacks) addCallees(stacks.root);
  return functions;
}

export const hottestFirst = (a: FunctionRow, b: FunctionRow): number =>
  b.self - a.self || b.total - a.total || compareText(a.name, b.name);

export const stacksOf = (nodes: Iterable<TreeNode>): (Stacks | undefined)[] =>
  Array.from(nodes, ({ stacks }) => stacks);

/** Visits each sample with the innermost function of the application's, the package that it was in, and all on its stack. */
function visitSamples(
  roots: (Stacks | undefined)[],
  visit: (ms: number, own: Place | undefined, inside: string, all: string[]) => void,
): void {
  function descend(
    stack: Stack | undefined,
    own: Place | undefined,
    outer: string,
    above: string[],
  ): void {
    stack?.callees.forEach((callee) => {
      const { place } = callee;
      const its = packageOf(place);
      // What Node does for a library is that library's, as is the loading of it.
      const loaded = importedBy(place);
      const isNodes = its === NODE || its.endsWith(' modules)');
      const isForOuter = its === GENERATED_PLACE.name || (isNodes && !outer.startsWith('('));
      const inside = loaded?.startsWith('./') === false ? loaded : isForOuter ? outer : its;
      const all = above.includes(inside) ? above : [...above.filter((it) => it !== NODE), inside];
      const innermost = its === APPLICATION ? place : own;
      if (callee.weight > ROUNDING_MS) visit(callee.weight, innermost, inside, all);
      descend(callee, innermost, inside, all);
    });
  }
  for (const stacks of roots) descend(stacks?.root, undefined, NODE, []);
}

/** The costliest first. */
export function workOf(roots: (Stacks | undefined)[]): Work[] {
  const totals = new Map(functionsOf(roots).map((row) => [keyOfPlace(row), row.total]));
  const rows = new Map<string, Work>();
  visitSamples(roots, (ms, own, inside) => {
    const isOurs = inside === '(tickmark)';
    const place = own && !isOurs ? own : placeNamed(inside);
    const key = keyOfPlace(place);
    const total = totals.get(key) ?? 0;
    const row = rows.get(key) ?? { ...place, self: 0, inLibraries: 0, inNode: 0, time: 0, total };
    rows.set(key, row);
    row.time += ms;
    if (inside === APPLICATION) row.self += ms;
    else if (inside.startsWith('(')) row.inNode += ms;
    else row.inLibraries += ms;
  });
  return [...rows.values()].sort((a, b) => b.time - a.time || compareText(a.name, b.name));
}

export interface PackageRow {
  name: string;
  /** What Node did for it is included. */
  self: number;
  /** With the packages that it called. */
  total: number;
}

/** The most work first. */
export function packagesOf(roots: (Stacks | undefined)[]): PackageRow[] {
  const rows = new Map<string, PackageRow>();
  const rowOf = (name: string): PackageRow =>
    rows.get(name) ?? rows.set(name, { name, self: 0, total: 0 }).get(name)!;
  visitSamples(roots, (ms, _, inside, callers) => {
    rowOf(inside).self += ms;
    for (const name of inside === '(tickmark)' ? [inside] : callers) rowOf(name).total += ms;
  });
  return [...rows.values()].sort((a, b) => b.self - a.self);
}
