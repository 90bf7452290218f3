/** What one source recorded between two of its profiles. */

import { renamerOf } from '../core/routes.js';
import { withRoutesJoined } from '../core/sums.js';
import { roundingError } from '../stats/arithmetic.js';
import { keyOf, valueOfKey } from '../stats/buckets.js';
import { keyOfEntry } from '../stats/entry.js';
import { addTree, loadTree } from '../tree/loading.js';
import { saveTree, withNames, type SavedTree } from '../tree/saved.js';
import type { Profile, SavedRow, SavedSummary, SavedValues } from './profile.js';
import { asSummary, entryOf, saveEntry } from './rows.js';

type Distribution = SavedValues | SavedSummary;

const less = (a = 0, b = 0): number => Math.max(a - b, 0);

/** As much of a profile as it takes to subtract it. */
export interface Reading {
  start: number;
  rows: Map<string, SavedRow>;
  /** Whether its rows go back to the thread's start, through any reset. */
  isLifetime: boolean;
  tree?: SavedTree;
}

const byKey = (rows: SavedRow[]): Map<string, SavedRow> =>
  new Map(rows.map((row) => [keyOfEntry(row), row]));

export const readingOf = ({ start, duration, rows, lifetime, tree }: Profile): Reading => ({
  start,
  rows: byKey(lifetime ?? rows),
  isLifetime: lifetime !== undefined,
  // Beside a source with a duty, one without has recorded all of its time.
  tree: tree && { duty: { recorded: duration, skipped: 0, unfinished: 0, inferred: 0 }, ...tree },
});

/** `goesOn` is false after a reset, at which the tree has lost what it held since the earlier reading. */
export function newsBetween(
  later: Reading,
  before: Reading | undefined,
): { rows: SavedRow[]; tree: SavedTree | undefined; goesOn: boolean } {
  const earlier = before && withRoutesOf(later, before);
  const goesOn = earlier !== undefined && Math.abs(earlier.start - later.start) < 1;
  const known = goesOn || later.isLifetime ? earlier?.rows : undefined;
  return {
    rows: [...later.rows].flatMap(([key, row]) => subtractRow(row, known?.get(key)) ?? []),
    tree: later.tree && subtractTree(later.tree, goesOn ? earlier.tree : undefined),
    goesOn,
  };
}

/** An earlier reading, under the routes that its source has learned since. */
function withRoutesOf(later: Reading, earlier: Reading): Reading {
  const rename = renamerOf([...later.rows.values(), ...earlier.rows.values()]);
  if (!rename) return earlier;
  const entries = withRoutesJoined(Array.from(earlier.rows.values(), entryOf), rename);
  return {
    ...earlier,
    rows: byKey(entries.map(saveEntry)),
    tree: earlier.tree && withNames(earlier.tree, rename),
  };
}

/** Nothing if there is no news. A row that does not contain the earlier one has started afresh. */
export function subtractRow(row: SavedRow, before: SavedRow | undefined): SavedRow | undefined {
  if (before === undefined) return row.kind === 'count' ? row : { ...row, running: 0 };
  const { scope, name } = row;
  const rejected = less(row.rejected, before.rejected);
  if (row.kind === 'count' || before.kind === 'count') {
    const sum = (row as { sum: number }).sum - (before as { sum: number }).sum;
    return sum !== 0 || rejected > 0 ? { scope, name, kind: 'count', sum, rejected } : undefined;
  }
  const figures =
    'values' in row && 'values' in before ? newValues(row, before) : newSummary(row, before);
  if (figures === undefined) return subtractRow(row, undefined);
  const dropped = less(row.dropped, before.dropped);
  if ('values' in figures && figures.values.length + rejected + dropped === 0) return undefined;
  const covered = row.covered === undefined ? undefined : less(row.covered, before.covered);
  // Assigned, as a spread would double the cost of a row.
  return Object.assign(figures, {
    scope,
    name,
    kind: row.kind,
    gauge: row.gauge,
    fromPath: row.fromPath,
    covered,
    rejected,
    dropped,
  });
}

function newValues(row: SavedValues, before: SavedValues): { values: number[] } | undefined {
  const values = [...row.values];
  for (const value of before.values) {
    if (!values.includes(value)) return undefined;
    values.splice(values.indexOf(value), 1);
  }
  return { values };
}

function newSummary(
  later: Distribution,
  earlier: Distribution,
): Omit<SavedSummary, 'scope' | 'name' | 'kind'> | { values: [] } | undefined {
  const [row, before] = [asSummary(later), asSummary(earlier)];
  const buckets = subtractBuckets(row.buckets, before.buckets);
  if (!buckets?.length) return buckets && { values: [] };
  let lastKey = 0;
  for (let i = 0; i < buckets.length; i += 2) lastKey += buckets[i];

  const count = row.count - before.count;
  const sum = row.sum - before.sum;
  const carry = row.carry - before.carry + roundingError(row.sum, -before.sum);
  // The earlier spread, as distances from the later centre.
  const step = row.centre - before.centre;
  const drift = row.drift - (before.drift - before.count * step);
  const squares = row.squares - (before.squares - step * (2 * before.drift - before.count * step));
  const mean = (sum + carry) / count;
  // An extreme is known only if it is a new record. Else its bucket stands for it.
  const near = (key: number): number => Math.min(Math.max(valueOfKey(key), row.min), row.max);
  const min = row.min < before.min && keyOf(row.min) === buckets[0] ? row.min : near(buckets[0]);
  const max = row.max > before.max ? row.max : near(lastKey);
  return {
    count,
    sum,
    carry,
    centre: row.centre,
    drift,
    squares: Math.max(squares, drift ** 2 / count),
    min: Math.min(min, max, mean),
    max: Math.max(max, mean),
    buckets,
    estimated: less(row.estimated, before.estimated),
    overweight: less(row.overweight, before.overweight),
  };
}

/** Both are pairs of a step and a count. Nothing if a count has fallen. */
function subtractBuckets(pairs: number[], earlier: number[]): number[] | undefined {
  const result: number[] = [];
  let [key, written, at, earlierKey] = [0, 0, 0, earlier[0]];
  for (let i = 0; i < pairs.length; i += 2) {
    let count = pairs[i + 1];
    key += pairs[i];
    if (key === earlierKey) {
      count -= earlier[at + 1];
      at += 2;
      earlierKey += earlier[at];
    }
    if (count < 0) return undefined;
    if (count === 0) continue;
    result.push(key - written, count);
    written = key;
  }
  return at === earlier.length ? result : undefined;
}

/** A `max` may be that of the whole, and it has a slowest call only if that is new. Open calls are left out. A node that has started afresh by itself shows no news. */
export function subtractTree(later: SavedTree, earlier: SavedTree | undefined): SavedTree {
  const tree = loadTree(later);
  if (earlier) addTree(tree, earlier, -1);
  const known = new Set(earlier?.slowest?.map(({ date, duration }) => `${date} ${duration}`));
  for (const node of [...tree.root.walk()].reverse()) {
    if (known.has(`${node.slowest?.date} ${node.slowest?.duration}`)) node.slowest = undefined;
    node.running = 0;
    node.max = node.slowest?.duration ?? Math.min(node.max, node.total);
    if (node.stalls) node.stalls.max = Math.min(node.stalls.max, node.stalls.time);
    if (node.calls < 0) node.clear();
    node.keepChildren((it) => it.calls + it.children.length > 0 || it.busy >= 1e-6);
  }
  tree.open.keep(({ abandoned }) => abandoned === true);
  return saveTree(tree);
}
