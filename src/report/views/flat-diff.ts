/** Which names became slower or faster? */

import type { Block, Column, Tone } from '../../format/block.js';
import { formatNumber, formatPercent, plural } from '../../format/number.js';
import { compareText, rank } from '../../format/order.js';
import { formatterOf } from '../../format/value.js';
import { pairUp, type Change, type Diff, type DiffRow } from '../../profile/diff.js';
import { keyOfEntry, rowOf } from '../../stats/entry.js';
import { label, select } from '../cells.js';
import type { Answer, TwoSides, Selection } from '../view.js';

export const DIFF_TITLES = ['calls', 'change', 'mean', 'change', 'p99', 'change', 'verdict'];

export const TONES: Partial<Record<DiffRow['verdict'], Tone>> = { slower: 'red', faster: 'green' };

/** A change that a reader would take for real. */
const SURPRISING = 0.25;

const VERDICTS = ['slower', 'faster', 'higher', 'lower', 'added', 'removed', 'unclear', 'untested'];

/** Real changes first, the largest at the top. */
function rankChanges(rows: DiffRow[]): DiffRow[] {
  const size = ({ mean }: DiffRow): number => Math.abs(mean.change ?? 0);
  return rows.toSorted(
    (a, b) =>
      VERDICTS.indexOf(a.verdict) - VERDICTS.indexOf(b.verdict) ||
      size(b) - size(a) ||
      compareText(a.scope, b.scope) ||
      compareText(a.name, b.name),
  );
}

export function diffCells(row: DiffRow): string[] {
  const { kind, calls, mean, p99, verdict } = row;
  const format = formatterOf(row);
  const wording: Partial<Record<DiffRow['verdict'], string>> = {
    untested: kind === 'count' ? 'counter' : 'too few calls',
    unclear: p99.real ? 'p99 only' : 'no clear change',
  };
  return [
    ...changeCells(calls, kind === 'count' ? format : formatNumber),
    ...changeCells(mean, format),
    ...changeCells(p99, format),
    wording[verdict] ?? verdict,
  ];
}

function changeCells(it: Change & { real?: boolean }, format: (value: number) => string): string[] {
  if (it.before === null && it.after === null) return ['', ''];
  const [before, after] = [it.before, it.after].map((value) =>
    value === null ? '–' : format(value),
  );
  const change = it.change === null ? '' : `${it.change > 0 ? '+' : ''}${formatPercent(it.change)}`;
  return [`${before} → ${after}`, `${change}${it.real ? '*' : ' '}`];
}

export function diffHeadline(rows: DiffRow[]): string {
  const counts = VERDICTS.slice(0, 6)
    .map((verdict) => [rows.filter((row) => row.verdict === verdict).length, verdict] as const)
    .filter(([count]) => count > 0)
    .map(([count, verdict]) => `${count} ${verdict}`);
  return `${counts.join(', ') || 'no mean clearly changed'} among ${plural(rows.length, 'name')}`;
}

export function diffLegend({ rows, minChange, significance, runs, cautions = [] }: Diff): string[] {
  const several = runs && Math.max(runs.before, runs.after) > 1;
  const among = several
    ? ` between ${plural(runs.before, 'run')} and ${formatNumber(runs.after)}`
    : '';
  return [
    `* real: significant (p < ${formatNumber(significance)})${among && `${among},`} and at least ${formatPercent(minChange)}`,
    ...whyUnclear(rows, minChange, several),
    ...cautions,
  ];
}

/** For the largest change that chance could explain. */
function whyUnclear(rows: DiffRow[], minChange: number, areRuns: boolean): string[] {
  const [row] = rankChanges(rows.filter(({ verdict }) => verdict === 'unclear'));
  if (!row || Math.abs(row.mean.change ?? 0) < Math.max(minChange, SURPRISING)) return [];
  const calls = Math.min(row.calls.before!, row.calls.after!);
  const cause = areRuns ? 'its runs vary' : `its calls, ${formatNumber(calls)} on one side, vary`;
  return [
    `no clear change: the mean of ${label(row)} moved by ${formatPercent(Math.abs(row.mean.change!))}, but ${cause} so much that it could be chance`,
  ];
}

// prettier-ignore
const CSV_FIELDS = [
  'scope', 'name', 'kind', 'verdict', 'calls_before', 'calls_after', 'calls_change', 'mean_before',
  'mean_after', 'mean_change', 'mean_real', 'p99_before', 'p99_after', 'p99_change', 'p99_real', 'pValue',
];

/** On a narrow terminal, by the place in `DIFF_TITLES`. */
const WORTHS = [4, 1, undefined, undefined, 2, 3];

export function selectChanges(
  { diff, before, after }: TwoSides,
  selection: Selection,
): [DiffRow[], string[]] {
  if (!selection.sort) return select(rankChanges(diff.rows), selection);
  const changes = new Map(diff.rows.map((row) => [keyOfEntry(row), row]));
  const latest = [...pairUp(before.entries, after.entries).values()].map(([was, is]) =>
    rowOf((is ?? was)!),
  );
  return select(
    rank(latest, selection.sort).flatMap((row) => changes.get(keyOfEntry(row)) ?? []),
    selection,
  );
}

export function compareRows(change: TwoSides, selection: Selection): Answer {
  const [rows, notShown] = selectChanges(change, selection);
  const columns: Column[] = [
    { title: 'scope', text: true },
    { title: 'name', text: true },
    ...DIFF_TITLES.slice(0, -1).map((title, i) => ({ title, worth: WORTHS[i] })),
    { title: 'verdict', text: true, worth: Infinity },
  ];
  const blocks = (): Block[] => [
    `tickmark: ${diffHeadline(change.diff.rows)}`,
    {
      columns,
      lines: rows.map((row) => ({
        cells: [row.scope, label(row), ...diffCells(row)],
        tone: TONES[row.verdict],
      })),
    },
    ...diffLegend(change.diff),
    ...notShown,
  ];
  return { fields: CSV_FIELDS, rows: () => rows, blocks };
}
