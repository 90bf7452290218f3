/** Which names became slower or faster? */

import {
  textOf,
  type Block,
  type Cell,
  type Column,
  type List,
  type Table,
  type Tone,
} from '../../format/block.js';
import { formatNumber, formatPercent, plural } from '../../format/number.js';
import { compareText, rank } from '../../format/order.js';
import type { DistributionRow } from '../../format/row.js';
import { formatterOf, unitOf } from '../../format/value.js';
import { pairUp, type Change, type Diff, type DiffRow } from '../../profile/diff.js';
import { keyOfEntry, rowOf } from '../../stats/entry.js';
import { isHandler } from '../../tree/handlers.js';
import { titleOf } from '../branches.js';
import { FROM_A_SAMPLE, label, select } from '../cells.js';
import type { Answer, Detail, TwoSides, Selection } from '../view.js';
import { isRuntimeRow } from './runtime.js';

const COLUMNS: Column[] = [
  { title: 'name', text: true },
  { title: 'calls', worth: 4 },
  { title: 'change', worth: 1 },
  { title: 'mean' },
  { title: 'change' },
  { title: 'p99', worth: 3 },
  { title: 'change', worth: 2 },
  { title: 'verdict', text: true, worth: Infinity },
];

const TONES: Partial<Record<DiffRow['verdict'], Tone>> = { slower: 'red', faster: 'green' };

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

function cellsOf(row: DiffRow, isSampled: boolean): Cell[] {
  const mark = isSampled ? '≈' : '';
  const { kind, calls, mean, p99, verdict } = row;
  const format = formatterOf(row);
  const wording: Partial<Record<DiffRow['verdict'], string>> = {
    untested: kind === 'count' ? 'counter' : 'too few calls',
    unclear: p99.real ? 'p99 only' : 'no clear change',
  };
  return [
    titleOf(row),
    ...changeCells(calls, kind === 'count' ? format : formatNumber, isHandler(row) ? mark : ''),
    ...changeCells(mean, format, mark, unitOf(row)),
    ...changeCells(p99, format, mark, unitOf(row)),
    wording[verdict] ?? verdict,
  ];
}

function changeCells(
  it: Change & { real?: boolean },
  format: (value: number) => string,
  mark = '',
  unit?: string,
): Cell[] {
  if (it.before === null && it.after === null) return ['', ''];
  const [before, after] = [it.before, it.after].map((value) =>
    value === null ? '–' : format(value),
  );
  const change = `${it.change! > 0 ? '+' : ''}${formatPercent(it.change!)}`;
  return [
    { text: `${mark}${before} → ${after}`, value: it.after ?? it.before!, unit },
    it.change === null ? '' : { text: `${change}${it.real ? '*' : ' '}`, value: it.change },
  ];
}

const hasChanged = ({ verdict }: DiffRow): boolean =>
  verdict !== 'unclear' && verdict !== 'untested';

function headlineOf(rows: DiffRow[]): string {
  const counts = VERDICTS.slice(0, 6)
    .map((verdict) => [rows.filter((row) => row.verdict === verdict).length, verdict] as const)
    .filter(([count]) => count > 0)
    .map(([count, verdict]) => `${count} ${verdict}`);
  return `${counts.join(', ') || 'no mean clearly changed'} among ${plural(rows.length, 'name')}`;
}

function legendOf(
  { minChange, significance, runs, cautions = [] }: Diff,
  rows: DiffRow[],
): string[] {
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

function rankedBy({ diff, before, after }: TwoSides, { sort }: Selection): DiffRow[] {
  if (!sort) return rankChanges(diff.rows);
  const changes = new Map(diff.rows.map((row) => [keyOfEntry(row), row]));
  const latest = [...pairUp(before.entries, after.entries).values()].map(([was, is]) =>
    rowOf((is ?? was)!),
  );
  return rank(latest, sort).flatMap((row) => changes.get(keyOfEntry(row)) ?? []);
}

const tableOf = (heading: string, rows: DiffRow[], sampled = new Set<string>()): Table => ({
  heading,
  columns: COLUMNS,
  lines: rows.map((row) => ({
    id: keyOfEntry(row),
    cells: cellsOf(row, sampled.has(keyOfEntry(row))),
    tone: TONES[row.verdict],
  })),
});

/** Only what changed, in a line each. */
function runtimeList(rows: DiffRow[]): List {
  // The processor's time is that between two readings, which the utilisation tells better.
  const changed = rows
    .filter((it) => hasChanged(it) && !it.name.startsWith('cpu: '))
    .map((row) => {
      const [mean, change] = changeCells(row.mean, formatterOf(row)).map(textOf);
      return { label: row.name, text: `${row.verdict}: a mean of ${mean}  ${change}`.trimEnd() };
    });
  const rest = rows.length - changed.length;
  const unchanged = { label: '', text: `${plural(rest, 'more row')}: --filter runtime` };
  return { title: 'runtime', items: [...changed, ...(rest > 0 ? [unchanged] : [])], last: true };
}

export function compareRows(change: TwoSides, selection: Selection): Answer {
  const all = rankedBy(change, selection);
  function blocks(detail?: Detail): Block[] {
    // The monitor's rows stand apart, unless a filter asks for them or there are no others.
    const isApart = !selection.filter && !all.every(isRuntimeRow);
    const own = isApart ? all.filter((row) => !isRuntimeRow(row)) : all;
    const runtime = isApart ? all.filter(isRuntimeRow) : [];
    const [rows, notShown] = select(own, selection);
    const sampled = new Set(
      [...change.before.entries, ...change.after.entries].flatMap((it) =>
        (rowOf(it) as DistributionRow).estimated ? keyOfEntry(it) : [],
      ),
    );
    const apart =
      detail === 'page' ? { ...tableOf('Runtime', runtime), last: true } : runtimeList(runtime);
    return [
      `tickmark: ${headlineOf(own)}`,
      tableOf('Names', rows, sampled),
      ...(rows.some((it) => sampled.has(keyOfEntry(it))) ? [FROM_A_SAMPLE] : []),
      ...legendOf(change.diff, own),
      ...notShown,
      ...(runtime.length > 0 ? [apart] : []),
    ];
  }
  return { fields: CSV_FIELDS, rows: () => select(all, selection)[0], blocks };
}
