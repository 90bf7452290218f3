/**
 * From positions in a script to the files, lines and names that a person wrote. It may run in the middle of
 * the application's code, so nothing in this folder uses a regular expression, which would change `RegExp.$1`.
 */

import { pendingDirectory } from '../env.js';
import { isLibraryFile, type SourceFile } from '../../place.js';
import type { LineFrame } from '../../stack-trace.js';
import type { Steps } from '../../steps.js';
import { exists } from '../files/writing.js';
import { builtin } from '../realm/builtin.js';
import { process } from '../realm/host.js';
import { decoded, pathOf, readBytes } from './files.js';
import { findMap, type Original } from './maps.js';
import type { Position } from './mappings.js';
import { costlyCallIn, findCall, findImport } from './calls.js';
import { Lines } from './lines.js';
import { LONGEST_LINE, nameAt } from './names.js';
import { isSameLine, open, type Opened } from './opening.js';

/**
 * What is at a position: the function that begins there, a line of a stack trace, a line with samples, or
 * that function's call of `frame.name`, which may be one that blocks, or its import of the script `from`.
 */
export interface Question extends Position {
  readonly kind: 'function' | 'line' | 'hot' | 'call' | 'blocking' | 'import';
  /** It has V8's name, and gets the answer. */
  readonly frame: LineFrame;
  /** The script of the function that is called. */
  readonly from: string;
}

const MAX_FILES = 2000;

/** One script, while its questions are answered. */
interface OpenScript {
  readonly path: string;
  /** Its path as a profile has it. */
  readonly script: string;
  readonly hasMap: boolean;
  /** Whether the code that ran is not the file's. */
  readonly isCompiled: boolean;
  /** The code that ran. */
  code(): Lines;
  linesOf(path: string, original?: Original): Lines;
}

export class Sources {
  readonly files = new Map<string, SourceFile>();
  /** A file whose lines are not known, as it was compiled in memory without a map. */
  compiled: string | undefined;
  private generated: string | undefined;
  private hasMaps = false;
  private readonly base = workingDirectory();
  /** Packages' scripts without a map. */
  private readonly plain = new Set<string>();

  /** `areOurs`: whether the scripts ran in this thread. */
  constructor(private readonly areOurs: boolean) {}

  /** A script of the application's that is generated code, if none of them has a map. */
  get unmapped(): string | undefined {
    return this.hasMaps ? undefined : this.generated;
  }

  /** Nothing of the script's text or its map is kept afterwards. */
  *answer(url: string, questions: Question[]): Steps {
    const path = fileOf(url);
    const isFile = builtin('path').isAbsolute(path) && !this.plain.has(path);
    const functions = questions.filter(({ kind }) => kind === 'function');
    const { map, compiled }: Opened = !isFile
      ? {}
      : this.areOurs
        ? yield* open(path, functions, this.base)
        : { map: yield* findMap(path, this.base) };
    if (isFile && !map && isLibraryFile(path)) this.plain.add(path);
    const texts = new Map<string, Lines>();
    function linesOf(file: string, original?: Original): Lines {
      if (!texts.has(file)) texts.set(file, new Lines(original?.text() ?? readBytes(file)));
      return texts.get(file)!;
    }
    const code = (): Lines => compiled ?? linesOf(path);
    const script = this.shortened(path);
    const opened = { path, script, hasMap: !!map, isCompiled: !!compiled, code, linesOf };
    const positions = questions.map((it) => positionsOf(it, opened));
    const originals = map ? yield* map.lookUp(positions.flat()) : undefined;
    for (const [i, question] of questions.entries()) {
      // Another caller has answered it meanwhile.
      if (question.frame.file !== '') continue;
      const [at] = positions[i];
      const found = positions[i].map((it) => originals?.get(it));
      if (at) this.fill(question, at, found, opened);
      if (i % 100 === 99) yield;
    }
  }

  private fill(
    question: Question,
    at: Position,
    found: (Original | undefined)[],
    opened: OpenScript,
  ): void {
    const { kind, frame } = question;
    const { script } = opened;
    const file = found[0] && this.shortened(found[0].path);
    // A library's map may name its sources by URLs, which would pass for files of the application's.
    const original = file && (!isLibraryFile(script) || isLibraryFile(file)) ? found[0] : undefined;
    frame.file = original ? file! : script;
    frame.line = script === '' ? 0 : original ? original.line + 1 : this.plainLine(at, opened);
    const { within } = frame;
    if (kind === 'function') {
      const name = original
        ? this.mappedName(question, found, opened)
        : this.plainName(question, opened);
      frame.name = name || '(anonymous)';
    } else if (kind === 'line') frame.name = within?.name ?? '';
    else if (kind === 'hot') frame.name = costlyCallIn(opened.code(), at.line);
    else if (kind === 'blocking') frame.name += '()';
    const isCallersLine = frame.line === within?.line && within.name !== '(anonymous)';
    // V8 counts the samples of a function that it has inlined for the caller, with the callee's lines.
    const isElsewhere = frame.file !== within?.file || frame.line < within.line;
    // A compiler's own helpers have no place in the source.
    const isHelper = opened.isCompiled && opened.hasMap && frame.line === 0;
    frame.isHidden =
      (isHelper && kind !== 'function') ||
      (kind !== 'function' && kind !== 'import' && isLibraryFile(frame.file)) ||
      (kind === 'blocking' && isCallersLine) ||
      (kind === 'hot' && isElsewhere);
    this.noteFile(frame.file, original?.path ?? opened.path, original, opened);
  }

  /** A wrong line is worse than none. A script itself begins on its first, however it was compiled. */
  private plainLine({ line, column }: Position, opened: OpenScript): number {
    const { path, script, isCompiled, hasMap, code, linesOf } = opened;
    if (!isCompiled || line + column <= 0 || isSameLine(code(), linesOf(path), line))
      return line + 1;
    if (!hasMap) this.compiled ??= script;
    return 0;
  }

  private noteFile(
    file: string,
    path: string,
    original: Original | undefined,
    { linesOf }: OpenScript,
  ): void {
    const { files } = this;
    if (files.has(file) || files.size >= MAX_FILES || isLibraryFile(path)) return;
    if (builtin('path').isAbsolute(path))
      files.set(file, { file, directory: this.base, hash: linesOf(path, original).hash() });
  }

  private plainName({ line, column, frame }: Question, { path, code }: OpenScript): string {
    if (!builtin('path').isAbsolute(path) || isLibraryFile(frame.file) || line + column <= 0)
      return frame.name;
    const lines = code();
    if (lines.lengthOf(line) > LONGEST_LINE) return ((this.generated ??= frame.file), frame.name);
    const name = nameAt(lines, line, column);
    return name?.endsWith(`.${frame.name}`) ? name : frame.name;
  }

  /** A map names an identifier, which stands just before the parameters, or before their `=`. */
  private mappedName(
    { line, column, frame }: Question,
    [original, ...before]: (Original | undefined)[],
    { linesOf }: OpenScript,
  ): string {
    const isApplication = !isLibraryFile(frame.file);
    this.hasMaps ||= isApplication;
    const inText =
      isApplication && line + column > 0
        ? nameAt(linesOf(original!.path, original), original!.line, original!.column)
        : undefined;
    const named = before.find((it, i) => it?.generatedColumn === column - frame.name.length - i);
    return inText ?? named?.name() ?? frame.name;
  }

  private shortened(path: string): string {
    const { sep } = builtin('path');
    const isInside = this.base !== '' && path.startsWith(this.base + sep);
    return (isInside ? path.slice(this.base.length + 1) : path).replaceAll(sep, '/');
  }
}

/** The position that a question is about, and for a function those at which its name may be. None if there is no answer. */
function positionsOf(question: Question, opened: OpenScript): Position[] {
  const { kind, line, column, frame, from } = question;
  if (kind === 'import') return [findImport(fileOf(from), opened.code(), question) ?? question];
  if (kind !== 'call' && kind !== 'blocking') {
    const backs =
      kind === 'function' && frame.name ? [0, frame.name.length, frame.name.length + 1] : [0];
    return backs.map((back) => ({ line, column: column - back }));
  }
  const lines = opened.code();
  const at = findCall(frame.name, from, lines, question);
  const mayBeLong = kind === 'blocking' && opened.hasMap;
  return at && (mayBeLong || lines.lengthOf(at.line) <= LONGEST_LINE) ? [at] : [];
}

function fileOf(url: string): string {
  const path = pathOf(url);
  const mayBeEscaped = path.includes('%') && builtin('path').isAbsolute(path);
  return mayBeEscaped && !exists(path) && exists(decoded(path)) ? decoded(path) : path;
}

function workingDirectory(): string {
  try {
    return pendingDirectory() ?? process.cwd();
  } catch {
    return ''; // It has been removed.
  }
}
