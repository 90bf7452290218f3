/** Finds a script's source map, and looks positions up in it. */

import type { Steps } from '../../steps.js';
import { builtin } from '../realm/builtin.js';
import { host, process } from '../realm/host.js';
import { decoded, pathOf, readBytes, reading } from './files.js';
import { Container, parsed, parsedString } from './json.js';
import { locate } from './locate.js';
import { segmentsAt, type Position } from './mappings.js';

/** What a map says of a position. */
export interface Original extends Position {
  readonly path: string;
  readonly generatedColumn: number;
  name(): string | undefined;
  /** Of the whole source, if the map holds it. */
  text(): Buffer | undefined;
}

export interface SourceMap {
  /** Positions of which it says nothing are left out. */
  lookUp(positions: Position[]): Steps<Map<Position, Original>>;
}

const MARK = 'sourceMappingURL=';
/** Some servers put this before a map, to keep it from being run. */
const GUARD = ")]}'";
/** A link to a file is within this many bytes of the script's end. */
const TAIL_BYTES = 4096;
/** Node decodes a map whole, and keeps it. So it is asked only for that of a small script. */
const SMALL_BYTES = 2 ** 18;
const BASE64_A_STEP = 2 ** 20;

/** A loader that compiles in memory, such as tsx, may have given its maps to Node. `base` is the working directory. */
export function mapFromNode(path: string, base: string): SourceMap | undefined {
  if (!process.sourceMapsEnabled || readBytes(path, SMALL_BYTES).length === SMALL_BYTES)
    return undefined;
  const known = builtin('module').findSourceMap(path);
  const directory = builtin('path').dirname(path);
  return known && mapOf(host.Buffer.from(JSON.stringify(known.payload)), directory, base);
}

/** Or it may have given them to the package source-map-support, as those of Babel and swc do. */
export function mapFromSupport(path: string, base: string): SourceMap | undefined {
  const loaded: NodeJS.Dict<NodeJS.Module> = Reflect.get(builtin('module'), '_cache');
  for (const file of Object.keys(loaded).filter((it) => it.endsWith('source-map-support.js'))) {
    const map = retrieved(loaded[file]!.exports, path);
    const json = typeof map === 'object' ? JSON.stringify(map) : map;
    if (json) return mapOf(host.Buffer.from(json), builtin('path').dirname(path), base);
  }
  return undefined;
}

function retrieved(
  support: { retrieveSourceMap(path: string): { map?: string | object } | null },
  path: string,
): string | object | undefined {
  try {
    return support.retrieveSourceMap(path)?.map;
  } catch {
    return undefined; // It is another module of that name, or a loader's own callback has failed.
  }
}

/** The one that a file links to. */
export function* findMap(path: string, base: string): Steps<SourceMap | undefined> {
  const tail = readBytes(path, SMALL_BYTES);
  const link =
    linkIn(tail) ??
    (tail.length === SMALL_BYTES && isOneWord(tail) ? linkIn(yield* reading(path)) : undefined);
  return link && (yield* followLink(link, path, base));
}

/** For a link in the script at `path`. */
export function* followLink(
  link: Buffer,
  path: string,
  base: string,
): Steps<SourceMap | undefined> {
  const { dirname, resolve } = builtin('path');
  if (link.subarray(0, 5).toString() === 'data:')
    return mapOf(yield* contentOf(link), dirname(path), base);
  const file = resolve(dirname(path), decoded(pathOf(link.toString()).split('?')[0].split('#')[0]));
  const bytes = yield* reading(file);
  return bytes.length > 0 ? mapOf(bytes, dirname(file), base) : undefined;
}

/** The end of a long link that holds the map itself looks like that, but for the comments after it. */
const isOneWord = (tail: Buffer): boolean => !tail.subarray(0, -TAIL_BYTES).includes(' ');

/** It is in a comment of either kind, after `#` or `@`. Only comments may follow it, such as a `debugId`. */
function linkIn(code: Buffer): Buffer | undefined {
  const at = code.lastIndexOf(MARK);
  if (at < 0) return undefined;
  const lead = code.toString('latin1', Math.max(at - 16, 0), at).trimEnd();
  const opening = lead.slice(-3, -1);
  if (!['#', '@'].includes(lead.slice(-1)) || !['//', '/*'].includes(opening)) return undefined;
  const ends = (opening === '//' ? ['\n', '\r', ' //', ' /*'] : ['*/']).map((it) =>
    code.indexOf(it, at),
  );
  let end = Math.min(...ends.filter((it) => it >= 0), code.length);
  if (!isOnlyComments(code.toString('utf8', opening === '//' ? end : end + 2))) return undefined;
  while (code[end - 1] <= 32) end--;
  return code.subarray(at + MARK.length, end);
}

function isOnlyComments(code: string): boolean {
  for (let rest = code.trim(); rest !== '';) {
    if (!rest.startsWith('//') && !rest.startsWith('/*')) return false;
    const closing = rest.startsWith('//') ? '\n' : '*/';
    const end = rest.indexOf(closing, 2);
    rest = end < 0 ? '' : rest.slice(end + closing.length).trim();
  }
  return true;
}

function* contentOf(url: Buffer): Steps<Buffer> {
  const comma = url.indexOf(',');
  const data = url.subarray(comma + 1);
  if (!url.subarray(0, comma).toString().endsWith('base64'))
    return host.Buffer.from(decoded(data.toString()));
  const bytes = host.Buffer.allocUnsafeSlow(data.length);
  let length = 0;
  for (let at = 0; at < data.length; at += BASE64_A_STEP) {
    length += bytes.write(data.toString('latin1', at, at + BASE64_A_STEP), length, 'base64');
    yield;
  }
  return bytes.subarray(0, length);
}

function mapOf(bytes: Buffer, directory: string, base: string): SourceMap {
  /** The positions count from the beginning of the section, and `shift` is its column on its first line. */
  function* lookUpIn(
    json: Buffer | undefined,
    positions: Position[],
    shift: number,
  ): Steps<Map<Position, Original>> {
    const map = yield* Container.of(json);
    const originals = new Map<Position, Original>();
    const sections = yield* sectionsOf(map);
    for (const [i, { json, line, column }] of sections.entries()) {
      const inside = new Map<Position, Position>();
      for (const it of positions) {
        if (!isAtOrAfter(it, sections[i]) || isAtOrAfter(it, sections[i + 1])) continue;
        inside.set(
          { line: it.line - line, column: it.column - (it.line === line ? column : 0) },
          it,
        );
      }
      if (inside.size === 0) continue;
      for (const [at, original] of yield* lookUpIn(json, [...inside.keys()], column))
        originals.set(inside.get(at)!, original);
    }
    const mappings = map.get('mappings');
    if (!mappings) return originals;

    const segments = yield* segmentsAt(mappings, positions);
    const sources = yield* Container.of(map.get('sources'));
    const names = yield* Container.of(map.get('names'));
    const texts = yield* Container.of(map.get('sourcesContent'));
    const root = parsedString(map.get('sourceRoot')) ?? '';
    const paths = new Map<number, string | undefined>();
    for (const [position, { source, name, line, column, generatedColumn }] of segments) {
      if (!paths.has(source)) {
        const url = parsedString(sources.at(source));
        paths.set(source, url === undefined ? undefined : locate(url, root, directory, base));
        yield;
      }
      const path = paths.get(source);
      if (path === undefined) continue;
      originals.set(position, {
        ...{ path, line, column },
        generatedColumn: generatedColumn + (position.line === 0 ? shift : 0),
        name: () => parsedString(names.at(name)),
        text() {
          const text = parsedString(texts.at(source));
          return text === undefined ? undefined : host.Buffer.from(text);
        },
      });
    }
    return originals;
  }
  const json = bytes.subarray(0, 8).includes(GUARD) ? bytes.subarray(bytes.indexOf('\n')) : bytes;
  return { lookUp: (positions) => lookUpIn(json, positions, 0) };
}

/** An index map has sections, each with a map of its own. */
function* sectionsOf(map: Container): Steps<(Position & { json: Buffer | undefined })[]> {
  const list = yield* Container.of(map.get('sections'));
  const sections = [];
  for (let at = 0; at < list.length; at++) {
    const section = yield* Container.of(list.at(at));
    const { line = 0, column = 0 } = (parsed(section.get('offset')) ?? {}) as Partial<Position>;
    sections.push({ line, column, json: section.get('map') });
  }
  return sections;
}

const isAtOrAfter = ({ line, column }: Position, start: Position | undefined): boolean =>
  start !== undefined && (line > start.line || (line === start.line && column >= start.column));
