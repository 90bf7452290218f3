/**
 * Puts the cost of ES modules on the lines that import them, once the thread is ending. The loader's time is
 * known only as a whole. What it spent in parsing is divided by the modules' sizes, and the rest by their number.
 */

import type { Frames } from '#platform/sources/frames';
import { importersOf } from '#platform/sources/importers';
import { allScripts, type Script } from '#platform/sources/scripts';
import { isLibraryFile, packageOfFile, type Place } from '../../platform/place.js';
import { importName, type Stacks } from '../../tree/stacks.js';
import { FINDING, PARSING, type ImportWatch } from './imports.js';

/** Less is not worth the time that it takes to list the modules. */
const LEAST_MS = 80;

/** `stacks` are those outside any span. */
export function placeEsModules(
  stacks: Stacks,
  { unplaced, home }: ImportWatch,
  frames: Frames,
): void {
  const waiting = [FINDING, PARSING, ...Array.from(unplaced.values(), ({ frame }) => frame)];
  if (waiting.reduce((sum, it) => sum + stacks.totalUnder(it), 0) < LEAST_MS) return;
  const imported = new Set([...unplaced.values()].flatMap(({ urls }) => [...urls]));
  const listed = allScripts().filter(({ url, isModule }) => imported.delete(url) || isModule);
  // V8 lists no script whose functions have all been collected.
  const scripts = [
    ...listed,
    ...Array.from(imported, (url) => ({ url, id: '', length: 0, isModule: false })),
  ];
  const importerOf = importersOf(scripts, home);

  function pathTo(script: Script): Place[] {
    const { importer, asked } = importerOf(script) ?? {};
    if (!importer || !asked) return [];
    const top = { url: importer.url, lineNumber: 0, columnNumber: 0 };
    return [frames.importIn(top, asked.url, importName(asked.url)) ?? []].flat();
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
