/**
 * Finds a script's source map, and the files that its sources stand for. Node's own `SourceMap` decodes
 * it: `@jridgewell/trace-mapping` changes `RegExp.$1` with each map, and again when it is loaded.
 */

import type { SourceMap } from 'node:module';
import { isLibraryFile } from '../../library.js';
import { builtin } from '../realm/builtin.js';
import { exists } from '../files/writing.js';
import { host, process } from '../realm/host.js';
import { decoded, pathOf, readSmallFile } from './files.js';

export interface Mapping {
  map: SourceMap;
  /** The path of one of its sources. */
  locate(source: string): string;
  /** The text of a source that the map holds. */
  textOf(source: string): string | undefined;
}

interface Payload {
  sourceRoot?: string;
  sources?: string[];
  sourcesContent?: (string | null)[];
  sections?: { map: Payload }[];
}

const MARK = '//# sourceMappingURL=';

export function mappingOf(path: string, code: () => string, base: string): Mapping | undefined {
  const { dirname, resolve } = builtin('path');
  const { findSourceMap, SourceMap } = builtin('module');
  try {
    // A loader that compiles in memory, such as tsx, has given its maps to Node.
    const known = process.sourceMapsEnabled && findSourceMap(path);
    if (known) return withSources(known, () => known.payload, dirname(path), base);
    const link = linkIn(code());
    if (link === undefined) return undefined;
    const isInline = link.startsWith('data:');
    const file = isInline
      ? path
      : resolve(dirname(path), decoded(pathOf(link).split('?')[0].split('#')[0]));
    const payload = JSON.parse(isInline ? contentOf(link) : readSmallFile(file));
    const map = new SourceMap({ ...payload, sourcesContent: [] });
    return withSources(map, () => payload, dirname(file), base);
  } catch {
    return undefined; // The script's own lines will do.
  }
}

/** Only comments may follow it, such as a `debugId`. */
function linkIn(code: string): string | undefined {
  const at = code.lastIndexOf(MARK);
  const [link, ...after] = code.slice(at + MARK.length).split('\n');
  const isLast = after.every((line) => line.trim() === '' || line.trim().startsWith('//'));
  return at >= 0 && isLast ? link.trim() : undefined;
}

function contentOf(url: string): string {
  const comma = url.indexOf(',');
  const data = url.slice(comma + 1);
  return url.slice(0, comma).endsWith('base64')
    ? host.Buffer.from(data, 'base64').toString()
    : decoded(data);
}

function withSources(
  map: SourceMap,
  read: () => Payload,
  directory: string,
  base: string,
): Mapping {
  const { sourceRoot = '', ...payload } = read();
  const texts = new Map<string, string | null | undefined>();
  for (const { sources = [], sourcesContent } of payload.sections?.map((it) => it.map) ?? [
    payload,
  ]) {
    // A library's text is never asked for, and is most of a bundle's.
    sources.forEach((it, i) => isLibraryFile(it ?? '') || texts.set(it, sourcesContent?.[i]));
  }
  const paths = new Map<string, string>();
  function locate(source: string): string {
    if (!paths.has(source)) paths.set(source, find(source, sourceRoot ?? '', directory, base));
    return paths.get(source)!;
  }
  return { map, locate, textOf: (source) => texts.get(source) ?? undefined };
}

/** The first likely file that exists, or else the likeliest. */
function find(source: string, root: string, directory: string, base: string): string {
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
  return paths.find(exists) ?? (url.startsWith('webpack:') ? resolve(base, tails[1]) : url);
}
