/** How a diff reads, in every format. */

import { renderCsv } from '../../format/csv.js';
import { formatDuration } from '../../format/duration.js';
import { formatNumber, formatPercent, plural } from '../../format/number.js';
import { compareText } from '../../format/order.js';
import { label } from './flat.js';
import type { Block, Tone } from '../../format/table.js';
import type { Change, Diff, DiffRow } from '../../profile/diff.js';

export const DIFF_TITLES = ['calls', 'change', 'mean', 'change', 'p99', 'change', 'verdict'];

export const TONES: Partial<Record<DiffRow['verdict'], Tone>> = { slower: 'red', faster: 'green' };

const VERDICTS = ['slower', 'faster', 'higher', 'lower', 'added', 'removed', 'unclear', 'untested'];

/** Real changes first, the largest at the top. */
export function rankChanges(rows: DiffRow[]): DiffRow[] {
  const size = ({ mean }: DiffRow): number => Math.abs(mean.change ?? 0);
  return rows.toSorted(
    (a, b) =>
      VERDICTS.indexOf(a.verdict) - VERDICTS.indexOf(b.verdict) ||
      size(b) - size(a) ||
      compareText(a.scope, b.scope) ||
      compareText(a.name, b.name),
  );
}

export function diffCells({ kind, calls, mean, p99, verdict }: DiffRow): string[] {
  const format = kind === 'time' ? formatDuration : formatNumber;
  const wording: Partial<Record<DiffRow['verdict'], string>> = {
    untested: kind === 'count' ? 'counter' : 'too few calls',
    unclear: p99.real ? 'p99 only' : 'no clear change',
  };
  return [
    ...changeCells(calls, formatNumber),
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

export function diffLegend({ minChange, significance, runs, cautions = [] }: Diff): string[] {
  const several = runs && Math.max(runs.before, runs.after) > 1;
  const among = several
    ? ` between ${plural(runs.before, 'run')} and ${formatNumber(runs.after)}`
    : '';
  return [
    `* real: significant (p < ${formatNumber(significance)})${among && `${among},`} and at least ${formatPercent(minChange)}`,
    ...cautions,
  ];
}

export function diffBlocks(whole: Diff, rows: DiffRow[], notes: string[]): Block[] {
  const columns = ['scope', 'name', ...DIFF_TITLES].map((title) => ({
    title,
    text: ['scope', 'name', 'verdict'].includes(title),
  }));
  const lines = rows.map((row) => ({
    cells: [row.scope, label(row), ...diffCells(row)],
    tone: TONES[row.verdict],
  }));
  return [
    `tickmark: ${diffHeadline(whole.rows)}`,
    { columns, lines },
    ...diffLegend(whole),
    ...notes,
  ];
}

export function diffCsv(rows: DiffRow[]): string {
  const parts = ['before', 'after', 'change', 'real'];
  const nested = (['calls', 'mean', 'p99'] as const).flatMap((figure) =>
    parts
      .slice(0, figure === 'calls' ? 3 : 4)
      .map((part) => [figure, part as keyof Change] as const),
  );
  const records = rows.map(({ scope, name, kind, verdict, pValue, ...figures }) => ({
    ...{ scope, name, kind, verdict, pValue },
    ...Object.fromEntries(
      nested.map(([figure, part]) => [`${figure}_${part}`, figures[figure][part]]),
    ),
  }));
  const fields = [
    'scope',
    'name',
    'kind',
    'verdict',
    ...nested.map((path) => path.join('_')),
    'pValue',
  ];
  return renderCsv<string>(fields, records);
}
