/**
 * One frame for each position in a script that a sample or a stack trace has had. Its file, line and name
 * are filled in later, for all of a script's at once, as that may take reading a source map. Lines and
 * columns count from 0 here, as V8 gives them.
 */

import type { Frame, Role } from '../../place.js';
import type { Steps } from '../../steps.js';
import { roleOf } from './roles.js';
import { Sources, type Question } from './sources.js';

interface Script {
  readonly role: Role;
  readonly frames: Map<string, Frame>;
  /** For its frames that are not filled in yet. */
  questions: Question[];
}

const WITHOUT_MAP =
  "some lines are in generated code: build with source maps, such as esbuild's --sourcemap, to see the sources";
const NEXT_WITHOUT_MAP =
  'lines in .next are generated code: set experimental.serverSourceMaps in next.config.js to see the sources';

export class Frames {
  private readonly scripts = new Map<string, Script>();
  private readonly unresolved = new Map<string, Script>();
  private readonly sources = new Sources();

  /** Past `room` frames and scripts, it gives no new ones. */
  constructor(private room: number) {}

  /** What a report is to say of the frames so far. */
  get notes(): string[] {
    const { unmapped } = this.sources;
    if (unmapped === undefined) return [];
    return [unmapped.includes('.next/') ? NEXT_WITHOUT_MAP : WITHOUT_MAP];
  }

  roleOf(url: string): Role {
    return this.scriptOf(url)?.role ?? roleOf(url);
  }

  /** The function that begins there, which V8 calls `name`. */
  functionAt(url: string, line: number, column: number, name: string): Frame | undefined {
    return this.frameFor(url, 'function', line, column, name);
  }

  /** It stays hidden if a source map shows it to be in a library. */
  lineAt(url: string, line: number, column: number): Frame | undefined {
    return this.frameFor(url, 'line', line, column, '');
  }

  /** Where the function that begins there calls `callee`. It stays hidden unless there is just one such line. */
  callIn(
    url: string,
    line: number,
    column: number,
    callee: string,
    caller: Frame,
  ): Frame | undefined {
    return this.frameFor(url, 'call', line, column, callee, caller);
  }

  /** It ends without a step after the last frame is filled in, and may be begun again before it has ended. */
  *resolve(): Steps {
    for (const [url, script] of this.unresolved) {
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
    caller?: Frame,
  ): Frame | undefined {
    const script = this.scriptOf(url);
    const key = `${kind[0]}${line} ${column} ${name}`;
    const known = script?.frames.get(key);
    if (known || !script || this.room <= 0) return known;
    this.room--;
    const role = name === 'runMicrotasks' ? 'plumbing' : script.role;
    const frame = { name, file: '', line: 0, isHidden: true, role };
    script.frames.set(key, frame);
    script.questions.push({ kind, line, column, frame, caller });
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
