/** Where the program's own files import a script, by their texts and by what each package depends on. */

import { readText } from '#platform/sources/files';
import { basename, dirname, extname } from 'node:path';
import { isLibraryFile, packageOfFile } from '../platform/place.js';
import { isOfPackage } from './calls.js';
import { manifestOf } from './locate.js';
import type { SourceFunction } from './outline.js';
import { siteAtOffset, type Site } from './script.js';

const stemOf = (path: string): string => basename(path, extname(path));

/** The first import of the file at `path`, or of its package: in `fn` if it has one, or else in any of the files. */
export function findImport(path: string, files: Site[], fn?: SourceFunction): Site | undefined {
  const stem = stemOf(path);
  const names = isLibraryFile(path)
    ? [packageOfFile(path)]
    : [stem, ...(stem === 'index' ? [basename(dirname(path))] : [])];
  const isOfFile = (specifier: string): boolean =>
    isLibraryFile(path)
      ? isOfPackage(specifier, names[0])
      : specifier.includes('/') &&
        [basename(specifier), stemOf(specifier)].some((it) => names.includes(it));
  for (const { file, text } of files) {
    if (!text || text.source.path === path) continue;
    const { source } = text;
    if (!names.some((it) => source.text.includes(it))) continue;
    const all = source.outline?.imports.filter((it) => isOfFile(it.specifier)) ?? [];
    if (all.length > 0)
      return siteAtOffset(file, source, (all.find((it) => it.fn === fn) ?? all[0]).at);
  }
  return undefined;
}

export interface Importer {
  site: Site;
  /** The path of what it names. That may be a package which depends on the one in question. */
  asked: string;
}

/** For the paths of ES modules, in the order in which they were loaded. */
export function importersOf(paths: string[], files: Site[]): Map<string, Importer> {
  const found = new Map<string, Importer>();
  for (const asked of paths) {
    const site = findImport(asked, files);
    if (site) found.set(asked, { site, asked });
  }
  const packages = new Map(paths.filter(isLibraryFile).map((it) => [packageOfFile(it), it]));
  // It grows while it is gone through, so a package goes to the nearest import that needs it.
  for (const [path, importer] of found) {
    for (const name of isLibraryFile(path) ? dependenciesOf(path) : []) {
      const other = packages.get(name);
      if (other && !found.has(other)) found.set(other, importer);
    }
  }
  return found;
}

function dependenciesOf(path: string): string[] {
  try {
    const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(
      readText(manifestOf(path))!,
    );
    return Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies });
  } catch {
    return []; // It has no manifest.
  }
}
