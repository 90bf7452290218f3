/** The file that a source of a map stands for. */

import { exists } from '../files/writing.js';
import { builtin } from '../realm/builtin.js';
import { decoded, pathOf } from './files.js';

/** The first likely file that exists, or else the likeliest. Nothing for what names no file, as a bundler's own code may. */
export function locate(
  source: string,
  root: string,
  directory: string,
  base: string,
): string | undefined {
  const name = source.split('?')[0];
  const path =
    name === '' || name.endsWith('/') ? undefined : likeliest(source, root, directory, base);
  // Only a directory has an entry with the name `.`.
  return path && !exists(`${path}/.`) ? path : undefined;
}

function likeliest(source: string, root: string, directory: string, base: string): string {
  const { dirname, isAbsolute, resolve } = builtin('path');
  const isRooted = root === '' || isAbsolute(source) || source.includes('://');
  const url = pathOf(isRooted ? source : `${root}${root.endsWith('/') ? '' : '/'}${source}`);
  const scheme = url.indexOf('://');
  if (scheme < 0) {
    const paths = [url, decoded(url)].map((it) => resolve(directory, it));
    return paths.find(exists) ?? paths[1];
  }
  // `webpack://shop/./src/a.js`, or a server's URL: its end is a path from a directory above the map.
  const segments = url
    .slice(scheme + 3)
    .split('?')[0]
    .split('/')
    .slice(1);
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
  return paths.find(exists) ?? (url.startsWith('webpack:') ? resolve(base, tails[1] ?? '') : url);
}
