/** What is known of one name: the form between a store and every report, file and exporter. */

import type { DistributionRow, Row, Statistics } from '../format/row.js';
import type { Summary } from './summary.js';

export interface DistributionEntry {
  scope: string;
  name: string;
  kind: 'time' | 'value';
  summary: Summary;
  rejected: number;
  running: number;
  dropped: number;
  gauge: boolean;
}

export interface CountEntry {
  scope: string;
  name: string;
  kind: 'count';
  total: number;
  /** The sum of the negative steps within `total`, as a positive number. */
  decrease: number;
  rejected: number;
}

export type Entry = DistributionEntry | CountEntry;

/** What tells a row from every other. */
export function keyOfEntry({ scope, name, kind }: Pick<Entry, 'scope' | 'name' | 'kind'>): string {
  return `${kind} ${scope.length} ${scope}${name}`;
}

/** Whether there is anything to tell, other than of spans under way. */
export function hasFinished({ summary, rejected, dropped }: DistributionEntry): boolean {
  return summary.moments.count + rejected + dropped > 0;
}

export function statsOf(entry: DistributionEntry, population?: boolean): Statistics {
  return { ...entry.summary.stats(population), rejected: entry.rejected };
}

export function rowOf(entry: Entry): Row {
  const { scope, name, kind, rejected } = entry;
  if (kind === 'count') return { scope, name, kind, sum: entry.total, rejected };
  const row: DistributionRow = { scope, name, kind, ...statsOf(entry) };
  if (entry.running) row.running = entry.running;
  if (entry.dropped) row.dropped = entry.dropped;
  if (entry.gauge) row.gauge = true;
  return row;
}
