/** Finds a script's source map, and looks points up in it. */

import { decoded, pathOf, readText, textOfDataUrl } from '#platform/sources/files';
import { decodedMappings, FlattenMap, type TraceMap } from '@jridgewell/trace-mapping';
import { dirname, resolve } from 'node:path';
import type { Point } from './source.js';

/** One of the sources that a map lists. */
export interface Listed {
  url: string;
  root: string;
  text: string | undefined;
  /** Whether the map says that it is no code of the author's. */
  isIgnored: boolean;
}

/** A point in a source, and the column in the script at which its mapping begins. */
export interface Mapping extends Point {
  source: Listed;
  name: string | undefined;
  generatedColumn: number;
}

interface MapJson {
  sections?: { map: MapJson }[];
  sources?: (string | null)[];
  sourcesContent?: (string | null)[];
  sourceRoot?: string;
  ignoreList?: number[];
  x_google_ignoreList?: number[];
}

/** It is in a comment of either kind, and only comments may follow it, such as a `debugId`. */
const LINK = /^\/([/*])[#@][ \t]*sourceMappingURL=/;
const COMMENT = /\/\/.*|\/\*[^]*?(\*\/|$)/g;
const LONGEST_LEAD = 16;

export class SourceMap {
  readonly sources: Listed[] = [];
  private readonly traced: TraceMap;

  /** `path` is that of the file which holds it. Throws if it is no map. */
  constructor(
    json: string,
    readonly path: string,
  ) {
    // Some servers put a line before a map, to keep it from being run.
    const map = this.numbered(JSON.parse(json.replace(/^\ufeff?(\)\]\}'.*)?/, '')));
    this.traced = new FlattenMap(map as never);
    decodedMappings(this.traced);
  }

  /** The last mapping at or before a point, on its line. */
  before({ line, column }: Point): Mapping | undefined {
    return this.mappingOf(this.segmentsOn(line).findLast((it) => it[0] <= column));
  }

  /** The first mapping after a point, on its line or within so many more. */
  after({ line, column }: Point, lines: number): Mapping | undefined {
    for (let at = line; at <= line + lines; at++) {
      const segment = this.segmentsOn(at).find(
        (it) => it.length > 1 && (at > line || it[0] > column),
      );
      if (segment) return this.mappingOf(segment);
    }
    return undefined;
  }

  private segmentsOn(line: number): readonly number[][] {
    return decodedMappings(this.traced)[line - 1] ?? [];
  }

  private mappingOf(segment: number[] = []): Mapping | undefined {
    const [generatedColumn, index, line, column, name] = segment;
    const source = this.sources[Number(this.traced.sources[index] ?? NaN)];
    if (!source || !(line >= 0 && column >= 0)) return undefined;
    const given = this.traced.names[name];
    return { source, line: line + 1, column, name: given && String(given), generatedColumn };
  }

  /** Tools write sources in more ways than the library resolves, so it gets only their numbers. */
  private numbered(map: MapJson): MapJson {
    const { sections, sources = [], sourcesContent, sourceRoot } = map;
    if (sections)
      return { ...map, sections: sections.map((it) => ({ ...it, map: this.numbered(it.map) })) };
    const ignored = new Set(map.ignoreList ?? map.x_google_ignoreList);
    const numbers = sources.map((url, i) => {
      const text = sourcesContent?.[i];
      const listed = {
        url: String(url ?? ''),
        root: String(sourceRoot ?? ''),
        text: typeof text === 'string' ? text : undefined,
        isIgnored: ignored.has(i),
      };
      return String(this.sources.push(listed) - 1);
    });
    return { ...map, sources: numbers, sourceRoot: undefined, sourcesContent: undefined };
  }
}

/** Nothing if the JSON is no map. */
export function mapOf(json: string | undefined, path: string): SourceMap | undefined {
  try {
    return json === undefined ? undefined : new SourceMap(json, path);
  } catch {
    return undefined;
  }
}

/** The one that the script at `path` links to. */
export function findMap(path: string, code: string): SourceMap | undefined {
  const link = linkIn(code);
  if (link === undefined) return undefined;
  if (link.startsWith('data:')) return mapOf(textOfDataUrl(link), path);
  const file = resolve(dirname(path), decoded(pathOf(link).split(/[?#]/)[0]));
  return mapOf(readText(file), file);
}

function linkIn(code: string): string | undefined {
  const at = code.lastIndexOf('sourceMappingURL=');
  const lead = code.slice(Math.max(at - LONGEST_LEAD, 0), Math.max(at, 0));
  const comment = code.slice(at - lead.length + lead.search(/\/[/*][#@][ \t]*$/));
  const [opening, kind] = (at >= 0 && LINK.exec(comment)) || [];
  if (!opening) return undefined;
  const rest = comment.slice(opening.length);
  const end = rest.search(kind === '/' ? /[\r\n]| \/[/*]|$/ : /\*\/|$/);
  const after = rest.slice(kind === '/' ? end : end + 2).replace(COMMENT, '');
  return after.trim() === '' ? rest.slice(0, end).trim() : undefined;
}
