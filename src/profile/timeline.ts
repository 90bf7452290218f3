/** The figures of each name in each window of a history, for all threads together. */

import { renamerToShow, withRoutesJoined } from '../core/sums.js';
import { blankEntry, keyOfEntry, type Entry } from '../stats/entry.js';
import type { SavedRow } from './profile.js';
import { addRow } from './rows.js';

export interface Stretch {
  start: number;
  end: number;
}

/** What one thread recorded between two checkpoints. */
export interface Window extends Stretch {
  rows: SavedRow[];
  /** Whether the thread began in it. */
  isFirst: boolean;
}

export interface TimelineRow extends Stretch {
  scope: string;
  name: string;
  kind: 'time' | 'value';
  cnt: number;
  avg: number;
  p99: number;
  /** Whether a thread was warming up then. */
  hasStart: boolean;
}

export const middleOf = ({ start, end }: Stretch): number => (start + end) / 2;

/** Threads save at moments of their own. A window joins the earliest one that holds its middle. */
function aligned(windows: Window[]): (Stretch & { windows: Window[] })[] {
  const groups: (Stretch & { windows: Window[] })[] = [];
  for (const window of windows.toSorted((a, b) => middleOf(a) - middleOf(b))) {
    const last = groups.at(-1);
    if (last && middleOf(window) < last.end) last.windows.push(window);
    else
      groups.push({
        start: Math.max(window.start, last?.end ?? -Infinity),
        end: window.end,
        windows: [window],
      });
  }
  return groups;
}

function entriesOf(rows: SavedRow[]): Entry[] {
  const entries = new Map<string, Entry>();
  for (const row of rows) {
    if (!entries.has(keyOfEntry(row))) entries.set(keyOfEntry(row), blankEntry(row));
    addRow(entries.get(keyOfEntry(row))!, row);
  }
  return [...entries.values()];
}

/** `whole` has the rows of all the windows, which decide what is a route. */
export function timelineOf(windows: Window[], whole: SavedRow[]): TimelineRow[] {
  const rename = renamerToShow(entriesOf(whole)) ?? (({ name }): string => name);
  return aligned(windows).flatMap(({ start, end, windows }) => {
    const hasStart = windows.some(({ isFirst }) => isFirst);
    const entries = entriesOf(
      windows.flatMap(({ rows }) => rows.filter(({ kind }) => kind !== 'count')),
    );
    return withRoutesJoined(entries, rename).flatMap((entry) => {
      if (entry.kind === 'count' || entry.summary.moments.count === 0) return [];
      const { scope, name, kind, summary } = entry;
      const { count: cnt, total } = summary.moments;
      return {
        start,
        end,
        scope,
        name,
        kind,
        cnt,
        avg: total / cnt,
        p99: summary.quantiles()(0.99),
        hasStart,
      };
    });
  });
}
