import { checkWritable, writeAtomically } from '#platform/files';
import { print, wantsColour } from '#platform/terminal';
import { cannotWrite, isFailure, warn } from '../input/errors.js';
import type { Profile } from '../profile/profile.js';
import { checkRenderOptions, type RenderOptions } from '../report/render.js';
import { wholeNumber } from './command.js';
import { clearProgress } from './progress.js';

export const RENDER_FLAGS = {
  format: { type: 'string', short: 'f' },
  view: { type: 'string' },
  depth: { type: 'string' },
  sort: { type: 'string' },
  filter: { type: 'string' },
  top: { type: 'string' },
  out: { type: 'string', short: 'o' },
} as const;

export const RENDER_HELP = `  -f, --format FORMAT  table (the default), json, csv, markdown or html
      --view VIEW      flat, tree or functions; a table or page has all by default
      --depth N        only N levels of the tree
      --sort KEY       share, total, calls, mean, p50, p99, max or name
      --filter TEXT    only rows whose scope/name contains TEXT, and their callers
      --top N          only the first N rows
  -o, --out FILE       write to FILE instead of stdout`;

export function renderOptions(
  flags: Partial<Record<keyof typeof RENDER_FLAGS, string>>,
  ...moreFormats: string[]
): RenderOptions {
  const { format, view, sort, filter, out = '-' } = flags;
  const [top, depth] = [wholeNumber('--top', flags.top), wholeNumber('--depth', flags.depth)];
  const colour = out === '-' && wantsColour('stdout');
  const options = { format, view, sort, filter, top, depth, colour } as RenderOptions;
  checkRenderOptions(options, '--', ...moreFormats);
  return options;
}

/** Fails before long work, rather than after it. */
export function checkOutput(what: string, path: string | undefined): void {
  try {
    if (path !== undefined && path !== '-') checkWritable(path);
  } catch (error) {
    throw cannotWrite(what, path!, error);
  }
}

/** Writes a file whole or not at all. `-` is stdout. */
export function writeOutput(
  what: string,
  path: string,
  chunks: Iterable<string | Uint8Array>,
): void {
  clearProgress();
  try {
    if (path !== '-') writeAtomically(path, chunks);
    else for (const chunk of chunks) printOrThrow(chunk);
  } catch (error) {
    throw isFailure(error) ? error : cannotWrite(what, path === '-' ? 'stdout' : path, error);
  }
}

export function writeProfile(path: string, profile: Profile): void {
  writeOutput('the profile', path, [`${JSON.stringify(profile)}\n`]);
}

function printOrThrow(text: string | Uint8Array): void {
  const error = print(text);
  // A reader that has seen enough, such as `head`, is no failure; a full disk is.
  if (error && error.code !== 'EPIPE' && error.code !== 'EOF') throw error;
}

export function notice(message: string): void {
  clearProgress();
  warn(message);
}
