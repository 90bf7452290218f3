/** Finds the application's innermost line on the stack. */

import { isLibraryFile } from '../../library.js';
import { builtin } from '../realm/builtin.js';
import { withOriginals } from '../realm/originals.js';
import { isOwnScript, Sources, type SourcePosition } from './places.js';

/** Under a library's own calls, the application's line can be some way down, and under `fetch` far down. */
const FRAMES = 24;
const MANY_FRAMES = 80;
const MAX_POSITIONS = 20_000;

/** A realm of our own has its own `Error`, so the program's settings of it are neither used nor changed. */
const CAPTURE = `Error.prepareStackTrace = (_, frames) => frames;
  (above, limit) => { const holder = {}; Error.stackTraceLimit = limit; Error.captureStackTrace(holder, above); return holder.stack; }`;

/** By this name, CPU samples know the script for ours. */
const SCRIPT = '/tickmark/dist/capture.js';

export class CallSites {
  private readonly capture: (above: unknown, limit: number) => NodeJS.CallSite[] = builtin(
    'vm',
  ).runInNewContext(CAPTURE, {}, SCRIPT);
  private readonly sources = new Sources();
  private readonly isForeign = new Map<string, boolean>();
  /** Null where a source map shows the place to be in a library. */
  private readonly positions = new Map<string, SourcePosition | null>();

  /** The same object for the same place. The frames from `above` inwards are left out. */
  find(above: unknown, isDeep = false): SourcePosition | undefined {
    const frames = this.capture(above, isDeep ? MANY_FRAMES : FRAMES);
    for (let i = 0; i < frames.length; i++) {
      const url = frames[i].getFileName();
      if (!url || this.skips(url)) continue;
      const position = this.positionOf(
        url,
        frames[i].getLineNumber()! - 1,
        frames[i].getColumnNumber()! - 1,
      );
      if (position) return position;
    }
    return undefined;
  }

  private skips(url: string): boolean {
    let skips = this.isForeign.get(url);
    if (skips === undefined) {
      skips = url.startsWith('node:') || isOwnScript(url) || isLibraryFile(url);
      if (this.isForeign.size < MAX_POSITIONS) this.isForeign.set(url, skips);
    }
    return skips;
  }

  private positionOf(url: string, line: number, column: number): SourcePosition | null {
    const key = `${line} ${column} ${url}`;
    if (!this.positions.has(key) && this.positions.size < MAX_POSITIONS) {
      const position = withOriginals(() => this.sources.positionOf(url, line, column));
      this.positions.set(key, isLibraryFile(position.file) ? null : position);
    }
    return this.positions.get(key) ?? null;
  }
}
