/**
 * Puts the cost of ES modules on their imports, once the thread is ending. The loader's time is known only as
 * a whole. What it spent in parsing is divided by the modules' sizes, and the rest by their number.
 */

import { allScripts, requiredFiles } from '#platform/sources/scripts';
import { isLibraryFile, packageOfFile, type Place } from '../../platform/place.js';
import type { CompiledScript } from '../../platform/script.js';
import { importName, type Stacks } from '../../tree/stacks.js';
import type { Positions } from '../positions.js';
import { FINDING, PARSING, type ImportWatch } from './imports.js';

/** Less is not worth the time that it takes to list the modules. */
const LEAST_MS = 80;
/** A smaller module of the application's costs too little to look for its importer. */
const LARGE = 100_000;

/** `stacks` are those outside any span. */
export function placeEsModules(
  stacks: Stacks,
  { unplaced }: ImportWatch,
  positions: Positions,
): void {
  const waiting = [FINDING, PARSING, ...Array.from(unplaced.values(), ({ frame }) => frame)];
  if (waiting.reduce((sum, it) => sum + stacks.totalUnder(it), 0) < LEAST_MS) return;
  const isOwn = (url: string): boolean =>
    !isLibraryFile(url) || packageOfFile(url) === positions.home;
  const all = allScripts();
  // Any of these may be an importer, also a CommonJS file that V8 has collected.
  for (const url of [...all.map(({ url }) => url), ...requiredFiles()])
    if (isOwn(url)) positions.addScript(url);
  const imported = new Set([...unplaced.values()].flatMap(({ urls }) => [...urls]));
  const listed = all.filter(({ url, isModule }) => imported.delete(url) || isModule);
  // V8 lists no script whose functions have all been collected.
  const scripts = [
    ...listed,
    ...Array.from(imported, (url) => ({ url, length: 0, isModule: false })),
  ];

  function pathTo({ url, length }: CompiledScript): Place[] {
    if (isOwn(url) && (length < LARGE || isLibraryFile(url))) return [];
    return [positions.importOf(url, importName(url)) ?? []].flat();
  }

  const bytes = scripts.reduce((sum, { length }) => sum + length, 0);
  const finding = scripts.length > 0 ? stacks.moveFrom(FINDING) : 0;
  const parsing = bytes > 0 ? stacks.moveFrom(PARSING) : 0;
  for (const script of scripts) {
    const path = pathTo(script);
    stacks.add([...path, FINDING], finding / scripts.length);
    stacks.add([...path, PARSING], (parsing * script.length) / bytes || 0);
    const ran = isLibraryFile(script.url) && unplaced.get(packageOfFile(script.url));
    if (ran && path.length > 0) stacks.moveFrom(ran.frame, path);
  }
}
