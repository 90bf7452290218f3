/** The cells and columns that views have in common. */

import { quantity, type Cell, type Column, type Quantity } from '../format/block.js';
import { formatDuration } from '../format/duration.js';
import { formatNumber, formatPercent, formatShare, plural } from '../format/number.js';
import { OTHER, type DistributionRow, type Row } from '../format/row.js';
import { formatterOf, unitOf } from '../format/value.js';
import { isHandler } from '../tree/handlers.js';
import { contains } from './branches.js';
import type { Selection } from './view.js';

export const FROM_A_SAMPLE = '≈ estimated from a sample: not every one was measured on its own';

export const FUNCTION: Column = { title: 'function', text: true, width: 32 };
/** A file and line. */
export const WHERE: Column = { title: '', text: true, tone: 'dim' };

/** A dash stands for none. */
export const duration = (ms: number, mark = ''): Quantity =>
  ms > 0 ? quantity(ms, formatDuration, mark) : { text: '–', value: 0 };

export const estimate = (ms: number): Quantity => duration(ms, '≈');

export const estimatedShare = (share: number): Quantity => ({
  text: `≈${formatShare(share)}`.replace('≈<', '<'),
  value: share,
  share,
});

export function select<Named extends { scope: string; name: string }>(
  rows: Named[],
  { filter, top }: Selection,
): [kept: Named[], remarks: string[]] {
  const kept = rows.filter((it) => contains(`${it.scope}/${it.name}`, filter)).slice(0, top);
  const left = rows.length - kept.length;
  return [kept, left > 0 ? [`${plural(left, 'row')} not shown`] : []];
}

/** The part of the wall time that a row's spans covered; where that is unknown, that they add up to. */
export function shareOf(row: DistributionRow, wall: number): number | undefined {
  const share = (row.covered ?? row.sum) / wall;
  return row.kind === 'time' && row.cnt > 0 && !row.gauge && Number.isFinite(share)
    ? share
    : undefined;
}

export function shareCell({ estimated, covered }: DistributionRow, share: number): Quantity {
  return {
    ...quantity(share, formatPercent, estimated && covered !== undefined ? '≈' : ''),
    share,
  };
}

export function label({ name }: { name: string }): string {
  return name === '' ? '""' : name;
}

/** Count, total, mean, percentiles and max, with the marks that the legend explains. */
export function distributionCells(
  row: DistributionRow,
  percentiles: ('p50' | 'p90' | 'p99' | 'p999')[] = ['p50', 'p99'],
): Cell[] {
  const cellOf = (value: number, mark: string): Cell =>
    row.cnt > 0 ? { ...quantity(value, formatterOf(row), mark), unit: unitOf(row) } : '–';
  const scaled = row.estimated ? '≈' : row.rounded ? '~' : '';
  const rough = scaled || (row.exact ? '' : '~');
  return [
    // A sampled timer still counts every call. Between bursts, nothing counts a handler's.
    quantity(row.cnt, formatNumber, row.estimated && isHandler(row) ? '≈' : ''),
    row.gauge ? '–' : cellOf(row.sum, scaled),
    cellOf(row.avg, scaled),
    ...percentiles.map((field) => cellOf(row[field], rough)),
    cellOf(row.max, row.rounded ? '~' : ''),
  ];
}

export function legend(rows: Row[], wall: number): string[] {
  const measured = rows.filter((row) => row.kind !== 'count');
  return [
    measured.some((row) => !row.exact && !row.estimated) &&
      `~ estimated, ${measured.some((row) => row.rounded) ? "within 1% or a log's own precision" : 'within 1%'}`,
    measured.some((row) => row.estimated) && FROM_A_SAMPLE,
    measured.some(({ covered = 0 }) => covered > 1.005 * wall && wall > 0) &&
      'a share passes 100% where threads ran side by side, or spans began before the figures did',
    rows.some(({ scope, name }) => scope === OTHER || name === OTHER) &&
      `${OTHER} holds everything past the limit of names; maxNames raises it`,
  ].filter((line) => line !== false);
}
