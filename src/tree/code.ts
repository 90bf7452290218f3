/**
 * A program records positions in its scripts. Symbolication turns them into frames: the files, lines and names
 * that a person wrote. Until then a saved tree has this list, and each of its tables refers to it.
 */

import { pathOf } from '#platform/sources/files';
import type { Place, SourceFile } from '../platform/place.js';
import type { FileVersion } from '../platform/script.js';

/**
 * `function` is where one begins, and `line` a line of a stack trace. The rest are in the function `within`:
 * `hot` is a line with samples. V8 gives no line for its `call` of `callee`, for such a call that is
 * `blocking`, or for its `import` of the script of `callee`. The importer of an ES module is not known either.
 */
export const POSITION_KINDS = ['function', 'line', 'hot', 'call', 'blocking', 'import'] as const;
export type PositionKind = (typeof POSITION_KINDS)[number];

export interface SavedPosition {
  /** A mere name, such as `(paused)`, has no other member. */
  name: string;
  kind?: PositionKind;
  /** The index of a script. */
  script?: number;
  /** From 1, as V8 counts lines. */
  line?: number;
  /** From 0. */
  column?: number;
  /** The indexes of earlier positions. */
  within?: number;
  callee?: number;
}

export interface SavedScript extends Partial<FileVersion> {
  url: string;
  /** If it was compiled in memory, the JSON of its source map, without the sources' texts or any names. */
  map?: string;
}

export interface SavedCode {
  /** The working directory. */
  directory: string;
  /** When the process began, and when this was saved. */
  dates: [from: number, until: number];
  /** The package that holds the main script, if one does. */
  home?: string;
  scripts: SavedScript[];
  positions: SavedPosition[];
  /** What each handler is called in the profile so far, and the index of its function. */
  handlers?: { name: string; position: number }[];
}

export interface Symbols {
  /** One for each position, or null where it is of no interest, or its line is not known. */
  frames: (Place | null)[];
  files: SourceFile[];
  notes: string[];
}

/** V8 has only the names of a script's functions once all of them have been collected. */
export const COLLECTED = 'collected:';

/** As a profile has it: from the working directory if it is inside that, and with forward slashes. */
export function shortPath(path: string, directory: string): string {
  const [file, base] = [path, `${directory}/`].map((it) => it.replaceAll('\\', '/'));
  return directory !== '' && file.startsWith(base) ? file.slice(base.length) : file;
}

/** Where no file can be read: the lines of the code that ran. */
export function symbolsAsRecorded({ directory, scripts, positions }: SavedCode): Symbols {
  const frames = positions.map(({ name, kind, script = -1, line = 0, within = -1 }) => {
    if (kind === 'call' || kind === 'blocking' || (kind === 'import' && within < 0)) return null;
    const { url = COLLECTED, map = undefined } = scripts[script] ?? {};
    return {
      name:
        kind === 'hot'
          ? ''
          : (kind === 'line' ? positions[within] : { name })?.name || '(anonymous)',
      file: url.startsWith(COLLECTED) ? '' : shortPath(pathOf(url), directory),
      line: map === undefined ? line : 0,
    };
  });
  const note = 'lines are those of the code that ran, as no source or map can be read here';
  return { frames, files: [], notes: [note] };
}
