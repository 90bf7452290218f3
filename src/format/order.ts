import type { DistributionRow, Row } from './row.js';

const KIND_ORDER = { time: 0, value: 1, count: 2 };

const figure =
  (field: 'cnt' | 'avg' | 'p50' | 'p99' | 'max') =>
  (row: Row): number =>
    row.kind === 'count' ? row.sum : row[field];

/** What each order puts first: the row with the largest of these, and then by name. */
const WEIGHTS = {
  total: (row: Row): number => ((row as DistributionRow).gauge ? 0 : row.sum),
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
export function rank(rows: Row[], order: Order = 'total'): Row[] {
  const weigh = WEIGHTS[order];
  return rows.toSorted(
    (a, b) =>
      KIND_ORDER[a.kind] - KIND_ORDER[b.kind] ||
      weigh(b) - weigh(a) ||
      compareText(a.scope, b.scope) ||
      compareText(a.name, b.name),
  );
}

/** Gathers ranked rows by scope, the scope with the largest total first. */
export function groupByScope(ranked: Row[]): Row[] {
  const groups = new Map<string, { rows: Row[]; kind: number; total: number }>();
  for (const row of ranked) {
    const key = `${row.kind}:${row.scope}`;
    const group = groups.get(key) ?? { rows: [], kind: KIND_ORDER[row.kind], total: 0 };
    group.rows.push(row);
    group.total += WEIGHTS.total(row);
    groups.set(key, group);
  }
  return [...groups.values()]
    .sort((a, b) => a.kind - b.kind || b.total - a.total)
    .flatMap(({ rows }) => rows);
}
