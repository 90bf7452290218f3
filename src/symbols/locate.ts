/** The file that a source of a map stands for. */

import { decoded, pathOf } from '#platform/sources/files';
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { isLibraryFile, packageOfFile } from '../platform/place.js';

const exists = (path: string): boolean => existsSync(path);

/** What webpack writes itself. */
export const isBundlersOwn = (url: string): boolean =>
  /^webpack:\/\/(@[^/]+\/)?[^/]*\/(webpack\/|external )/.test(url);

/** The directory of the package that a library's file is in. */
const homeOf = (path: string): string =>
  path.slice(
    0,
    path.lastIndexOf('node_modules') + 'node_modules/'.length + packageOfFile(path).length,
  );

export const manifestOf = (path: string): string => join(homeOf(path), 'package.json');

/**
 * For a source of the map at `mapPath`: the first likely file that exists, or else the likeliest. Nothing
 * for what names no file. `base` is the working directory.
 */
export function locate(
  url: string,
  root: string,
  mapPath: string,
  base: string,
): string | undefined {
  const source = url.split('?')[0];
  if (source === '' || source.endsWith('/')) return undefined;
  const path = likeliest(source, root, dirname(mapPath), base);
  // Only a directory has an entry with the name `.`.
  if (exists(`${path}/.`)) return undefined;
  if (!isLibraryFile(mapPath) || path.startsWith(join(homeOf(mapPath), '/'))) return path;
  if (isLibraryFile(path) && exists(path)) return path;
  // A package was built in a folder of its project, and its map points out of that.
  const inside = /^(\.\.\/)+(.+)/.exec(root + source)?.[2];
  return inside && join(homeOf(mapPath), inside);
}

function likeliest(source: string, root: string, directory: string, base: string): string {
  const rooted =
    root === '' || source.includes('://')
      ? source
      : `${root.replace(/\/$/, '')}/${source.replace(/^\//, '')}`;
  const url = pathOf(rooted);
  if (!url.includes('://')) {
    const paths = [decoded(url), url, ...(isAbsolute(source) ? [source] : [])];
    return paths.map((it) => resolve(directory, it)).find(exists) ?? resolve(directory, paths[0]);
  }
  // `webpack://@scope/shop/./src/a.js`, or a server's URL: its end is a path from a directory above the map.
  const segments = url.replace(/^[^/]*\/\/(@[^/]+\/)?[^/]*\//, '').split('/');
  const tails = segments
    .map((_, i) => segments.slice(i).join('/'))
    .flatMap((it) => [it, decoded(it)]);
  const above = [directory];
  while (dirname(above.at(-1)!) !== above.at(-1)) above.push(dirname(above.at(-1)!));
  // A bare name would be found too easily, the bundle's own among them.
  const likely = tails.filter((it, i) => i < 2 || it.includes('/'));
  const paths = likely.flatMap((tail) =>
    [base, ...above.slice(1), directory].map((it) => resolve(it, tail)),
  );
  return paths.find(exists) ?? (url.startsWith('webpack') ? resolve(base, tails[1]) : url);
}
