/** Entries to saved rows, and back. */

import { saturate } from '../stats/arithmetic.js';
import { blankEntry, coveredBy, type DistributionEntry, type Entry } from '../stats/entry.js';
import { totalOf } from '../stats/moments.js';
import { FEW_VALUES, Summary, type SummaryPart } from '../stats/summary.js';
import type { SavedRow, SavedSummary, SavedValues } from './profile.js';
import type { AddRow } from './runs.js';

/** JSON has no infinities and no negative zero. */
const plain = (value: number): number => saturate(value) + 0;

/** The members that are not 0 or false. */
function notable<Members extends object>(members: Members): Partial<Members> {
  return Object.fromEntries(
    Object.entries(members).filter(([, value]) => value),
  ) as Partial<Members>;
}

export function saveEntry(entry: Entry): SavedRow {
  const { scope, name, kind, rejected } = entry;
  if (kind === 'count') {
    const steps = entry.fall > 0 && { rise: plain(entry.rise), fall: plain(entry.fall) };
    return { scope, name, kind, sum: plain(entry.total), ...steps, ...notable({ rejected }) };
  }

  const { summary, running, dropped } = entry;
  const { values, moments, estimated, overweight } = summary;
  const covered = coveredBy(entry, moments.total);
  const rare = notable({
    rejected,
    running,
    dropped,
    gauge: entry.gauge as true,
    fromPath: entry.fromPath,
    estimated,
    overweight,
  });
  const extras = covered === undefined ? rare : { covered, ...rare };
  if (values && values.length <= FEW_VALUES) {
    return { scope, name, kind, values: Array.from(values, plain), ...extras };
  }
  return { scope, name, kind, ...saveSummary(summary), ...extras };
}

export function asSummary(row: SavedValues | SavedSummary): SavedSummary {
  if (!('values' in row)) return row;
  const { scope, name, kind, values } = row;
  return { scope, name, kind, ...saveSummary(Summary.of(new Float64Array(values))) };
}

function saveSummary(summary: Summary): Omit<SavedSummary, 'scope' | 'name' | 'kind'> {
  const { moments } = summary;
  return {
    count: moments.count,
    min: plain(moments.min),
    max: plain(moments.max),
    sum: plain(moments.sum),
    carry: plain(moments.carry || 0),
    centre: plain(moments.centre),
    drift: plain(moments.drift),
    squares: plain(moments.squares),
    buckets: saveBuckets(summary),
  };
}

function saveBuckets(summary: Summary): number[] {
  const pairs: number[] = [];
  let previous = 0;
  summary.forEachBucket((key, count) => {
    if (pairs.length > 0 && key === previous) pairs[pairs.length - 1] += count;
    else pairs.push(key - previous, count);
    previous = key;
  });
  return pairs;
}

/** Adds a saved row to an entry of its kind. */
export function addRow(entry: Entry, row: SavedRow, addToRun?: AddRow): void {
  entry.rejected += row.rejected ?? 0;
  if (entry.kind === 'count' && row.kind === 'count') {
    entry.total = saturate(entry.total + row.sum);
    entry.rise = saturate(entry.rise + (row.rise ?? Math.max(row.sum, 0)));
    entry.fall = saturate(entry.fall + (row.fall ?? Math.max(-row.sum, 0)));
  } else if (entry.kind !== 'count' && row.kind !== 'count') {
    const part = partOf(row);
    const { count, centre, drift } = part.moments;
    addOverlap(entry, part, row.covered);
    entry.summary.merge(part);
    if (count > 0) addToRun?.(entry, count, saturate(centre + drift / count));
    entry.running += row.running ?? 0;
    entry.dropped += row.dropped ?? 0;
    entry.gauge ||= row.gauge === true;
    if (row.fromPath) entry.fromPath = true;
  }
}

/** The overlap of the whole is known only if that of every part with values is. */
function addOverlap(entry: DistributionEntry, { moments }: SummaryPart, covered?: number): void {
  const known = covered !== undefined && entry.kind === 'time';
  const overlap = known ? Math.max(totalOf(moments) - covered, 0) : undefined;
  if (moments.count === 0) {
    if (entry.summary.moments.count === 0) entry.overlap ??= overlap;
  } else if (entry.summary.moments.count === 0) entry.overlap = overlap;
  else if (overlap === undefined) entry.overlap = undefined;
  else if (entry.overlap !== undefined) entry.overlap = saturate(entry.overlap + overlap);
}

function partOf(row: SavedValues | SavedSummary): SummaryPart {
  if ('values' in row) return Summary.of(new Float64Array(row.values));
  const { buckets, estimated = 0, overweight = 0 } = row;
  return {
    moments: row,
    values: undefined,
    estimated,
    overweight,
    forEachBucket(visit) {
      for (let i = 0, key = 0; i < buckets.length; i += 2)
        visit((key += buckets[i]), buckets[i + 1]);
    },
  };
}

export function entryOf(row: SavedRow): Entry {
  const entry = blankEntry(row);
  addRow(entry, row);
  return entry;
}
