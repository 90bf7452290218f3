import { keyOf } from '../stats/buckets.js';
import type { Entry } from '../stats/entry.js';

/** What exporters tell of one name. Times are in milliseconds. */
export interface Tally extends Pick<Entry, 'scope' | 'name' | 'kind'> {
  /** When it began, in milliseconds since 1970. */
  startDate: number;
  fromPath?: true;
  count: number;
  sum: number;
  min: number;
  max: number;
  /** The values in each bucket, and then those above the last bound. */
  counts: number[];
  rise: number;
  fall: number;
  rejected: number;
  dropped: number;
  estimated: number;
}

/** Returns a function that turns an entry into its tally, given the buckets' upper bounds in seconds. */
export function tallier(bounds: number[]): (entry: Entry, startDate: number) => Tally {
  // Through decimals, as 0.007 * 1000 is not quite 7.
  const timeKeys = bounds.map((seconds) => keyOf(Number((seconds * 1000).toPrecision(15))));
  return (entry, startDate) => {
    const { scope, name, kind, rejected } = entry;
    const none = {
      count: 0,
      sum: 0,
      min: 0,
      max: 0,
      counts: [],
      rise: 0,
      fall: 0,
      dropped: 0,
      estimated: 0,
    };
    const common = { scope, name, kind, startDate, rejected, ...none };
    if (entry.kind === 'count') return { ...common, rise: entry.rise, fall: entry.fall };

    // Values are placed by their buckets even while they are kept, so that a fold moves none.
    const { summary, dropped } = entry;
    const keys = kind === 'time' ? timeKeys : [];
    const counts = new Array<number>(keys.length + 1).fill(0);
    let index = 0;
    summary.forEachBucket((key, count) => {
      while (key > keys[index]) index++;
      counts[index] += count;
    });
    const { count, total: sum, min, max } = summary.moments;
    return {
      ...common,
      count,
      sum,
      min,
      max,
      counts,
      dropped,
      estimated: summary.estimated,
      fromPath: entry.fromPath,
    };
  };
}
