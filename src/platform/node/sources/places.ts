/**
 * From a position in a script to the file, line and name that a person wrote. It may run in the middle
 * of the application's code, so nothing in `sources/` uses a regular expression, which would change
 * `RegExp.$1`.
 */

import type { SourceMapping } from 'node:module';
import { isLibraryFile } from '../../library.js';
import { builtin } from '../realm/builtin.js';
import { exists } from '../files/writing.js';
import { process } from '../realm/host.js';
import { decoded, pathOf, readSmallFile } from './files.js';
import { mappingOf, type Mapping } from './maps.js';
import { LONGEST_LINE, nameAt, onlyCallOf } from './names.js';

export interface SourcePosition {
  /** Relative to the working directory, if it is in there. */
  file: string;
  /** From 1. */
  line: number;
}

interface Script {
  path: string;
  mapping: Mapping | undefined;
}

type Entry = SourceMapping & { name?: string };

const MAX_SCRIPTS = 5000;

/** The directory of the built library, unless a bundler has moved its code. */
const HOME =
  typeof __dirname === 'string' && __dirname.replaceAll('\\', '/').endsWith('/dist/node')
    ? __dirname
    : undefined;

export function isOwnScript(url: string): boolean {
  return url.includes('/tickmark/dist/') || (HOME !== undefined && pathOf(url).startsWith(HOME));
}

/** Lines and columns count from 0, as V8 gives them. */
export class Sources {
  private generated: string | undefined;
  private hasMaps = false;
  private readonly base = workingDirectory();
  private readonly scripts = new Map<string, Script>();
  private readonly texts = new Map<string, string[]>();

  positionOf(url: string, line: number, column: number): SourcePosition {
    const { path, mapping } = this.scriptOf(url);
    const entry = this.entryIn({ path, mapping }, line, column);
    if (!entry) return { file: this.shortened(path), line: line + 1 };
    return {
      file: this.shortened(mapping!.locate(entry.originalSource)),
      line: entry.originalLine + 1,
    };
  }

  /** The function that begins there, which V8 calls `given`. */
  functionAt(
    url: string,
    line: number,
    column: number,
    given: string,
  ): SourcePosition & { name: string } {
    const { path, mapping } = this.scriptOf(url);
    const file = this.shortened(path);
    const entry = this.entryIn({ path, mapping }, line, column);
    if (entry) return this.mappedFunction(mapping!, entry, column, given);
    const isRead = builtin('path').isAbsolute(path) && !isLibraryFile(file) && line + column > 0;
    const lines = isRead ? this.linesOf(path) : [];
    if (lines[line]?.length > LONGEST_LINE) this.generated ??= file;
    const name = nameAt(lines, line, column);
    return { name: name?.endsWith(`.${given}`) ? name : given, file, line: line + 1 };
  }

  /** Where the function that begins there calls `callee`, if there is just one such line. */
  callIn(url: string, line: number, column: number, callee: string): SourcePosition | undefined {
    const { path, mapping } = this.scriptOf(url);
    const lines = this.linesOf(path);
    const at = onlyCallOf(callee, lines, line + column > 0 ? line : undefined);
    if (at === undefined || (!mapping && lines[at].length > LONGEST_LINE)) return undefined;
    return this.positionOf(url, at, lines[at].indexOf(`${callee}(`, at === line ? column : 0));
  }

  /** A script of the application's that is generated code, if none of them has a map. */
  get unmapped(): string | undefined {
    return this.hasMaps ? undefined : this.generated;
  }

  /** Lets go of the texts that names were read from. */
  rest(): void {
    this.texts.clear();
  }

  /** A library's map may name its sources by URLs, which would pass for files of the application's. */
  private entryIn({ path, mapping }: Script, line: number, column: number): Entry | undefined {
    const entry = entryAt(mapping, line, column);
    if (!entry || !isLibraryFile(this.shortened(path))) return entry;
    return isLibraryFile(this.shortened(mapping!.locate(entry.originalSource))) ? entry : undefined;
  }

  private mappedFunction(
    mapping: Mapping,
    entry: Entry,
    column: number,
    given: string,
  ): SourcePosition & { name: string } {
    const at = (offset: number): Entry | undefined =>
      entryAt(mapping, entry.generatedLine, column + offset);
    const { originalSource, originalLine: line, originalColumn: start } = entry;
    const path = mapping.locate(originalSource);
    const file = this.shortened(path);
    const lines = isLibraryFile(file) ? [] : this.linesOf(path, mapping.textOf(originalSource));
    this.hasMaps ||= !isLibraryFile(file);
    // A map names an identifier, which stands just before the parameters, or before their `=`.
    const named = [given.length, given.length + 1].find(
      (back) => at(-back)?.generatedColumn === column - back,
    );
    const ofMap = given !== '' && named !== undefined ? at(-named)!.name : undefined;
    const isScript = column === 0 && entry.generatedLine === 0;
    return {
      name: (isScript ? undefined : nameAt(lines, line, start)) ?? ofMap ?? given,
      file,
      line: line + 1,
    };
  }

  private scriptOf(url: string): Script {
    const known = this.scripts.get(url);
    if (known) return known;
    let path = pathOf(url);
    if (!builtin('path').isAbsolute(path)) return { path, mapping: undefined };
    if (!exists(path) && exists(decoded(path))) path = decoded(path);
    if (this.scripts.size >= MAX_SCRIPTS) return { path, mapping: undefined };
    const script = { path, mapping: mappingOf(path, () => readSmallFile(path), this.base) };
    this.scripts.set(url, script);
    return script;
  }

  private linesOf(path: string, text?: string): string[] {
    try {
      if (!this.texts.has(path)) this.texts.set(path, (text ?? readSmallFile(path)).split('\n'));
    } catch {
      this.texts.set(path, []);
    }
    return this.texts.get(path)!;
  }

  private shortened(path: string): string {
    const { sep } = builtin('path');
    const isInside = this.base !== '' && path.startsWith(this.base + sep);
    return (isInside ? path.slice(this.base.length + 1) : path).replaceAll(sep, '/');
  }
}

/** Node gives the nearest entry before, even from an earlier line, which is another function's. */
function entryAt(mapping: Mapping | undefined, line: number, column: number): Entry | undefined {
  const entry = mapping?.map.findEntry(line, column);
  const isFound = entry && 'originalSource' in entry && typeof entry.originalSource === 'string';
  return isFound && entry.generatedLine === line ? entry : undefined;
}

function workingDirectory(): string {
  try {
    return process.cwd();
  } catch {
    return ''; // It has been removed.
  }
}
