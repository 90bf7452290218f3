import type { DistributionRow, Row } from './row.js';

const KIND_ORDER = { time: 0, value: 1, count: 2 };

const figure =
  (field: 'cnt' | 'avg' | 'p50' | 'p99' | 'max') =>
  (row: Row): number =>
    row.kind === 'count' ? row.sum : row[field];

const total = (row: Row): number => ((row as DistributionRow).gauge ? 0 : row.sum);

/** What each order puts first: the row with the largest of these, and then by name. */
const WEIGHTS = {
  share: (row: Row): number => (row as DistributionRow).covered ?? total(row),
  total,
  calls: figure('cnt'),
  mean: figure('avg'),
  p50: figure('p50'),
  p99: figure('p99'),
  max: figure('max'),
  name: (): number => 0,
};

export type Order = keyof typeof WEIGHTS;
export const ORDERS = Object.keys(WEIGHTS) as Order[];

export function compareText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

/** Times, then values, then counters. Within a kind, the heaviest row comes first. */
export function rank(rows: Row[], order: Order = 'share'): Row[] {
  const weigh = WEIGHTS[order];
  return rows.toSorted(
    (a, b) =>
      KIND_ORDER[a.kind] - KIND_ORDER[b.kind] ||
      weigh(b) - weigh(a) ||
      compareText(a.scope, b.scope) ||
      compareText(a.name, b.name),
  );
}

/** Gathers ranked rows by scope, the scope with the largest share first. */
export function groupByScope(ranked: Row[]): Row[] {
  const groups = new Map<string, { rows: Row[]; kind: number; weight: number }>();
  for (const row of ranked) {
    const key = `${row.kind}:${row.scope}`;
    const group = groups.get(key) ?? { rows: [], kind: KIND_ORDER[row.kind], weight: 0 };
    group.rows.push(row);
    group.weight += WEIGHTS.share(row);
    groups.set(key, group);
  }
  return [...groups.values()]
    .sort((a, b) => a.kind - b.kind || b.weight - a.weight)
    .flatMap(({ rows }) => rows);
}
