/**
 * The history of a thread, version 1. `docs/profile-format.md` is its specification.
 *
 * At the end of each window a thread saves a **checkpoint**: all of its figures so far. Those of any stretch are the
 * difference of two checkpoints, so counts add up exactly, and to delete one only joins two windows. Checkpoints are
 * numbered, and the more often a number can be halved, the longer it is kept:
 *
 *     0               8       12  14 15 16
 *     |---------------|-------|---|--|--|   now
 */

import type { SavedRecent } from '../tree/saved.js';
import type { Profile } from './profile.js';
import { OWN_FILE } from './variables.js';

export const HISTORY_FORMAT = 'tickmark-history';
export const HISTORY_VERSION = 1;
/** Within `AKUKU_OUT`. */
export const HISTORY_DIRECTORY = `${OWN_FILE}history`;

/** A window is at most this part of its age long, unless the files would take too much room. */
const FINEST = 1 / 16;
const MOST_BYTES = { rows: 7e6, tree: 12e6 };

const NAME = /^([0-9a-f]{16})\.(\d{1,15})\.(\d{1,15})\.(\d{1,15})\.(rows|tree)\.gz(\.partial)?$/;

/** All that has to be known to thin a history is in the names of its files. */
export interface HistoryFile {
  source: string;
  number: number;
  /** Of its window, in milliseconds since 1970. */
  end: number;
  bytes: number;
  /** `rows` has the flat rows and the slowest calls, and `tree` a whole profile. */
  kind: 'rows' | 'tree';
  isPartial?: boolean;
}

/** The first line of a file of rows. The second is a list of `WindowsSlowest`. */
export interface Checkpoint {
  format: typeof HISTORY_FORMAT;
  version: typeof HISTORY_VERSION;
  profile: Profile;
}

/** The slowest call of one root in one window. */
export type WindowsSlowest = SavedRecent & { window: number };

export const nameOfFile = ({ source, number, end, bytes, kind, isPartial }: HistoryFile): string =>
  `${source}.${number}.${end}.${bytes}.${kind}.gz${isPartial ? '.partial' : ''}`;

/** For each thread, its files in order. Any other name is passed over. */
export function threadsAmong(names: string[]): HistoryFile[][] {
  const threads = new Map<string, HistoryFile[]>();
  for (const name of names) {
    const [, source, number, end, bytes, kind, partial] = NAME.exec(name) ?? [];
    if (!source) continue;
    const file = { source, number: +number, end: +end, bytes: +bytes, kind, isPartial: !!partial };
    if (!threads.has(source)) threads.set(source, []);
    threads.get(source)!.push(file as HistoryFile);
  }
  return Array.from(threads.values(), (files) => files.sort((a, b) => a.number - b.number));
}

/** The most windows that can come to be joined before a checkpoint: the largest power of two that divides its number. */
export const reachOf = (number: number): number => number & -number || Infinity;

/** Those of one thread's files that are no longer needed. */
export function surplusOf(files: HistoryFile[], now: number, keptFor: number): HistoryFile[] {
  const whole = files.filter(({ isPartial }) => !isPartial);
  const kept = new Set(files.filter(({ isPartial, end }) => isPartial && end >= now - keptFor));
  let fineness = FINEST;
  for (const kind of ['rows', 'tree'] as const) {
    // The last one that has expired is where the first window begins.
    const fresh = whole
      .filter((it) => it.kind === kind)
      .filter((it, i, all) => (all[i + 1] ?? it).end >= now - keptFor);
    let chosen = thinned(fresh, now, fineness);
    const isTooLarge = (): boolean =>
      chosen.reduce((sum, { bytes }) => sum + bytes, 0) > MOST_BYTES[kind];
    while (isTooLarge() && fineness < 4) chosen = thinned(fresh, now, (fineness *= Math.SQRT2));
    while (isTooLarge() && chosen.length > 2) chosen.shift();
    for (const file of chosen) kept.add(file);
  }
  return files.filter((it) => !kept.has(it));
}

function thinned(files: HistoryFile[], now: number, fineness: number): HistoryFile[] {
  if (files.length < 3) return files.slice();
  const [first] = files;
  const last = files.at(-1)!;
  const interval = (last.end - first.end) / (last.number - first.number);
  return files.filter(({ number, end }) => {
    const reach = reachOf(number);
    // The last window reaches back to this one, or to a later one that does.
    const isInChain = last.number - number < reach;
    return number === first.number || isInChain || 2 * reach * interval > (now - end) * fineness;
  });
}
