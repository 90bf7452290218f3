/**
 * One frame for each position in a script that a sample or a stack trace has had. Its file, line and name
 * are filled in later, for all of a script's at once, as that may take reading a source map. Lines and
 * columns count from 0 here, as V8 gives them.
 */

import { isLibraryFile, type Frame, type Role, type SourceFile } from '../../place.js';
import type { LineFrame } from '../../stack-trace.js';
import type { Steps } from '../../steps.js';
import { isBetweenTestFiles, isHurried } from '../ending/deadline.js';
import { roleOf } from './roles.js';
import { Sources, type Question } from './sources.js';

interface Script {
  readonly role: Role;
  readonly frames: Map<string, LineFrame>;
  /** For its frames that are not filled in yet. */
  questions: Question[];
}

/** Where a function begins, as V8's profiles have it. */
export interface Beginning {
  url: string;
  lineNumber: number;
  columnNumber: number;
}

/** V8 gives no column for a line's samples. */
const END_OF_LINE = 2 ** 30;

const keyOf = (kind: Question['kind'], line: number, column: number, name: string): string =>
  `${kind[0]}${line} ${column} ${name}`;

const WITHOUT_MAP =
  "some lines are in generated code: build with source maps, such as esbuild's --sourcemap, to see the sources";
const NEXT_WITHOUT_MAP =
  'lines in .next are generated code: set experimental.serverSourceMaps in next.config.js to see the sources';
const COMPILED_WITHOUT_MAP =
  'some places have no line, as their files were compiled in memory: have the loader add inline source maps';
const NO_TIME_FOR_MAP =
  'some places have no line, as a worker of Jest has only half a second to end: --runInBand leaves time for all';

export class Frames {
  private readonly scripts = new Map<string, Script>();
  private readonly unresolved = new Map<string, Script>();
  private readonly sources: Sources;
  private readonly reserve: number;

  /** Past `room` frames and scripts, it gives no new ones. `areOurs`: whether the scripts run in this thread. */
  constructor(
    private room: number,
    areOurs = true,
  ) {
    this.sources = new Sources(areOurs);
    this.reserve = room / 2;
  }

  /** The application's files that the frames are in. */
  get files(): Iterable<SourceFile> {
    return this.sources.files.values();
  }

  get roomLeft(): number {
    return this.room;
  }

  /** Whether there is room for frames that a profile can do without. */
  get hasSpareRoom(): boolean {
    return this.room > this.reserve;
  }

  /** What a report is to say of the frames so far. */
  get notes(): string[] {
    const { unmapped, compiled } = this.sources;
    return [
      ...(unmapped ? [unmapped.includes('.next/') ? NEXT_WITHOUT_MAP : WITHOUT_MAP] : []),
      ...(compiled ? [isHurried() ? NO_TIME_FOR_MAP : COMPILED_WITHOUT_MAP] : []),
    ];
  }

  roleOf(url: string): Role {
    return this.scriptOf(url)?.role ?? roleOf(url);
  }

  /** The function that begins there, which V8 calls `name`. */
  functionAt(url: string, line: number, column: number, name: string): Frame | undefined {
    return this.frameFor(url, 'function', line, column, name);
  }

  /** It has the name of its function, and stays hidden if a source map shows it to be in a library. */
  lineAt(url: string, site: NodeJS.CallSite): LineFrame | undefined {
    const line = site.getLineNumber()! - 1;
    const column = site.getColumnNumber()! - 1;
    const known = this.scripts.get(url)?.frames.get(keyOf('line', line, column, ''));
    if (known) return known;
    const within = this.functionAt(
      url,
      (site.getEnclosingLineNumber() ?? 1) - 1,
      (site.getEnclosingColumnNumber() ?? 1) - 1,
      site.getFunctionName() ?? '',
    );
    return this.frameFor(url, 'line', line, column, '', within);
  }

  /** A line on which samples of a function fell. Its name is what it does, if that is known to be costly. */
  hotLine(at: Beginning, line: number, within: Frame): Frame | undefined {
    // Minified code is all on one line, so there the function's beginning is the best guess.
    const column = line === at.lineNumber ? at.columnNumber : END_OF_LINE;
    return this.frameFor(
      at.url,
      'hot',
      line,
      column,
      '',
      within,
      `${at.lineNumber} ${at.columnNumber}`,
    );
  }

  /**
   * Where the function that begins there calls `callee`, which is in the script `from`. It stays hidden
   * unless there is just one such line.
   */
  callIn(at: Beginning, callee: string, from: string, within: Frame): Frame | undefined {
    return this.frameFor(at.url, 'call', at.lineNumber, at.columnNumber, callee, within, from);
  }

  /** The same for a call that blocks the thread, as a function of its own. */
  blockingCallIn(at: Beginning, callee: string, within: Frame): Frame | undefined {
    return this.frameFor(at.url, 'blocking', at.lineNumber, at.columnNumber, callee, within);
  }

  /** Where the function that begins there loads the script `from`, as a function of its own that is called `name`. */
  importIn(at: Beginning, from: string, name: string): Frame | undefined {
    // Whichever of a package's files it is, the line is the same.
    const key = isLibraryFile(from) ? '' : from;
    return this.frameFor(
      at.url,
      'import',
      at.lineNumber,
      at.columnNumber,
      name,
      undefined,
      from,
      key,
    );
  }

  hasUnresolved(role: Role): boolean {
    return [...this.unresolved.values()].some((it) => it.role === role);
  }

  /** It ends without a step after the last frame is filled in, and may be begun again before it has ended. */
  *resolve(only?: Role): Steps {
    for (const [url, script] of this.unresolved) {
      if (only !== undefined && script.role !== only) continue;
      // The debugger could still be busy when the worker has to end.
      if (script.role === 'application' && isBetweenTestFiles()) continue;
      while (script.questions.length > 0) {
        const asked = new Set(script.questions);
        yield* this.sources.answer(url, [...asked]);
        script.questions = script.questions.filter((it) => !asked.has(it));
        yield;
      }
      this.unresolved.delete(url);
    }
  }

  private frameFor(
    url: string,
    kind: Question['kind'],
    line: number,
    column: number,
    name: string,
    within?: Frame,
    from = '',
    distinction = from,
  ): LineFrame | undefined {
    const script = this.scriptOf(url);
    const key = keyOf(kind, line, column, name + distinction);
    const known = script?.frames.get(key);
    if (known || !script || this.room <= 0) return known;
    this.room--;
    const role = name === 'runMicrotasks' ? 'plumbing' : script.role;
    const frame = {
      name,
      file: '',
      line: 0,
      isHidden: true,
      role,
      within: within as LineFrame | undefined,
      script: url,
      lineInScript: line,
    };
    script.frames.set(key, frame);
    script.questions.push({ kind, line, column, frame, from });
    this.unresolved.set(url, script);
    return frame;
  }

  private scriptOf(url: string): Script | undefined {
    const { scripts } = this;
    if (!scripts.has(url) && this.room-- > 0)
      scripts.set(url, { role: roleOf(url), frames: new Map(), questions: [] });
    return scripts.get(url);
  }
}
