/** What loading modules cost, by the line that asked for each. */

import { once } from '../core/once.js';
import type { CallTree } from '../tree/call-tree.js';
import type { TreeNode } from '../tree/node.js';
import {
  importedBy,
  isApplication,
  placeNamed,
  Stacks,
  type Place,
  type Stack,
} from '../tree/stacks.js';

export interface Import {
  /** A package, or a file of the application's as `./name`. */
  name: string;
  /** The line that asked for it. It has no file if that is not known. */
  place: Place;
  /** With all that it loaded, and without the imports below it. */
  total: number;
  self: number;
  /** The part of `self` in which a module of the application's ran its own code. */
  running: number;
  parent: Import | undefined;
  /** The costliest first. */
  children: Import[];
}

export const isOfPackage = ({ name }: Import): boolean => !name.startsWith('./');

export const withAllBelow = (imports: Import[]): Import[] =>
  imports.flatMap((it) => [it, ...withAllBelow(it.children)]);

/** The outermost imports, in whichever span. */
export const importsOf = once((tree: CallTree): Import[] => {
  const outermost: Import[] = [];
  function descend(
    { place, weight, callees }: Stack,
    above: Import | undefined,
    isRunning: boolean,
  ): void {
    if (place.name === '(tickmark)') return;
    const name = importedBy(place);
    let inside = above;
    if (name !== undefined && (name !== above?.name || place.file !== '')) {
      const siblings = above?.children ?? outermost;
      inside = siblings.find((it) => it.place === place);
      const fresh = { name, place, total: 0, self: 0, running: 0, parent: above, children: [] };
      if (!inside) siblings.push((inside = fresh));
    }
    const runs = name === undefined && (isRunning || isApplication(place));
    if (inside) inside.self += weight;
    if (inside && runs) inside.running += weight;
    for (let it = inside; it; it = it.parent) it.total += weight;
    for (const callee of callees) descend(callee, inside, runs);
  }
  for (const { stacks } of tree.root.walk()) if (stacks) descend(stacks.root, undefined, false);
  return sorted(outermost);
});

function sorted(imports: Import[]): Import[] {
  for (const it of imports) it.children = sorted(it.children);
  return imports.filter(({ total }) => total > 0).sort((a, b) => b.total - a.total);
}

/** The outermost imports of packages, and the reading and compiling of the application's modules. The costliest first. */
export function costsOf(imports: Import[]): { asked: Import; time: number }[] {
  return imports
    .flatMap((it) =>
      isOfPackage(it)
        ? { asked: it, time: it.total }
        : [{ asked: it, time: it.self - it.running }, ...costsOf(it.children)],
    )
    .sort((a, b) => b.time - a.time);
}

const LOADING = placeNamed('(loading modules)');

/**
 * The samples of some nodes, with all loading under one name. A short time of loading is not divided among the
 * imports, so two runs may have it under different ones.
 */
export function withLoadingAsOne(nodes: TreeNode[]): Stacks {
  const all = new Stacks();
  const isLoading = (it: Place): boolean =>
    importedBy(it) !== undefined || it.name.endsWith(' modules)');
  for (const { stacks } of nodes)
    stacks?.visit(({ weight }, path) => {
      const last = path.findLast((it) => isLoading(it) || isApplication(it));
      if (weight > 0) all.add(last && isLoading(last) ? [LOADING] : path, weight);
    });
  return all;
}
