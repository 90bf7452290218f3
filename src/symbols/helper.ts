/**
 * Symbolicates in a process of its own. A decoded map takes over ten times its size, which must not come out
 * of a program's heap, and a worker thread would be held to the program's `--max-old-space-size` too.
 */

import { canRunHelper, runHelper } from '#platform/helper';
import { symbolsAsRecorded, type SavedCode, type Symbols } from '../tree/code.js';
import { helperScript } from './load.js';

/** One serves the profiles of one thread, whose positions only grow. */
export class Helper {
  private known: Symbols = { frames: [], files: [], notes: [] };

  constructor(private readonly root?: string) {}

  /** Loads what it will need. */
  prepare(): void {
    if (canRunHelper()) helperScript();
  }

  symbolsOf({ directory, dates, home, scripts, positions }: SavedCode): Symbols {
    const { known, root } = this;
    const code = { directory, dates, home, scripts, positions };
    const from = known.frames.length;
    if (from >= positions.length) return known;
    const request = JSON.stringify(JSON.stringify({ code, root, from }));
    const answer = canRunHelper() && runHelper(`const REQUEST = ${request};\n${helperScript()}`);
    if (!answer) return symbolsAsRecorded(code);
    const { frames, files, notes } = JSON.parse(answer) as Symbols;
    return (this.known = {
      frames: [...known.frames, ...frames],
      files: [...known.files, ...files],
      notes,
    });
  }
}
