/** The report: rows in, one of four texts out. */

import { renderCsv } from '../../format/csv.js';
import { formatDuration } from '../../format/duration.js';
import { renderMarkdown } from '../../format/markdown.js';
import { formatNumber, formatPercent } from '../../format/number.js';
import { OTHER, type DistributionRow, type Row } from '../../format/row.js';
import { bar, renderText, type Block, type Column, type Table } from '../../format/table.js';
import { formatJson } from '../../format/text.js';

export const FORMATS = ['table', 'json', 'csv', 'markdown'] as const;
export type Format = (typeof FORMATS)[number];

export interface Report {
  /** In the order in which they are to appear. */
  rows: Row[];
  /** The milliseconds that the rows cover. */
  wall: number;
  notes: string[];
}

// prettier-ignore
const CSV_FIELDS = [
  'scope', 'name', 'kind', 'cnt', 'sum', 'avg', 'var', 'std', 'sem', 'moe', 'rme', 'min', 'max',
  'p50', 'p90', 'p95', 'p99', 'p999', 'exact', 'rejected', 'estimated', 'running', 'dropped',
  'covered',
] as const;

const REMARKS: Column = { title: '', text: true, tone: 'yellow' };

export function renderReport(report: Report, format: Format, colour = false): string {
  if (format === 'json') return formatJson(report.rows);
  if (format === 'csv') return renderCsv(CSV_FIELDS, report.rows);
  return renderBlocks(reportBlocks(report), format, colour);
}

export function renderBlocks(
  blocks: Block[],
  format: 'table' | 'markdown',
  colour = false,
): string {
  return format === 'table' ? renderText(blocks, colour) : renderMarkdown(blocks);
}

/** `more` are other views. Their remarks go to the foot. */
export function reportBlocks({ rows, wall, notes }: Report, more: Block[] = []): Block[] {
  const ofKind = (kind: DistributionRow['kind']): DistributionRow[] =>
    rows.filter((row): row is DistributionRow => row.kind === kind);
  const tables = [timeTable(ofKind('time'), wall), valueTable(ofKind('value')), countTable(rows)];
  return [
    `tickmark: ${rows.length + more.length ? '' : 'no rows in '}${formatDuration(wall)} of wall time`,
    ...tables.filter(({ lines }) => lines.length > 0),
    ...more.filter((block) => typeof block !== 'string'),
    ...legend(rows, wall),
    ...more.filter((block) => typeof block === 'string'),
    ...notes,
  ];
}

const figures = (...titles: string[]): Column[] => titles.map((title) => ({ title }));

function timeTable(rows: DistributionRow[], wall: number): Table {
  return {
    columns: [
      { title: 'time', text: true },
      ...figures('calls', 'total', 'share'),
      { title: '', text: true, tone: 'cyan' },
      ...figures('mean', 'p50', 'p99', 'max'),
      REMARKS,
    ],
    lines: rows.map((row) => {
      const [calls, total, ...spread] = distributionCells(row);
      const share = shareOf(row, wall);
      const shareCells = share === undefined ? ['–', ''] : [shareCell(row, share), bar(share)];
      return {
        group: row.scope,
        cells: [label(row), calls, total, ...shareCells, ...spread, remarks(row)],
      };
    }),
  };
}

function valueTable(rows: DistributionRow[]): Table {
  return {
    columns: [
      { title: 'value', text: true },
      ...figures('count', 'total', 'mean', 'p50', 'p90', 'p99', 'p99.9', 'max'),
      REMARKS,
    ],
    lines: rows.map((row) => ({
      group: row.scope,
      cells: [label(row), ...distributionCells(row, ['p50', 'p90', 'p99', 'p999']), remarks(row)],
    })),
  };
}

function countTable(rows: Row[]): Table {
  return {
    columns: [{ title: 'counter', text: true }, { title: 'total' }, REMARKS],
    lines: rows
      .filter(({ kind }) => kind === 'count')
      .map((row) => ({
        group: row.scope,
        cells: [label(row), formatNumber(row.sum), remarks(row)],
      })),
  };
}

/** The part of the wall time that a row's spans covered; where that is unknown, that they add up to. */
export function shareOf(row: DistributionRow, wall: number): number | undefined {
  const share = (row.covered ?? row.sum) / wall;
  return row.kind === 'time' && row.cnt > 0 && !row.gauge && Number.isFinite(share)
    ? share
    : undefined;
}

export function shareCell({ estimated, covered }: DistributionRow, share: number): string {
  return (estimated && covered !== undefined ? '≈' : '') + formatPercent(share);
}

export function label({ name }: { name: string }): string {
  return name === '' ? '""' : name;
}

/** Count, total, mean, percentiles and max, with the marks that the legend explains. */
export function distributionCells(
  row: DistributionRow,
  percentiles: ('p50' | 'p90' | 'p99' | 'p999')[] = ['p50', 'p99'],
): string[] {
  const format = row.kind === 'time' ? formatDuration : formatNumber;
  const scaled = row.estimated ? '≈' : row.rounded ? '~' : '';
  const rough = scaled || (row.exact ? '' : '~');
  const cells = [
    row.gauge ? '–' : scaled + format(row.sum),
    scaled + format(row.avg),
    ...percentiles.map((field) => rough + format(row[field])),
    (row.rounded ? '~' : '') + format(row.max),
  ];
  return [formatNumber(row.cnt), ...(row.cnt > 0 ? cells : cells.fill('–'))];
}

type Remarkable = Partial<
  Pick<DistributionRow, 'running' | 'rejected' | 'dropped' | 'sum' | 'covered' | 'estimated'>
>;

export function remarks(row: Remarkable): string {
  const counts = (['running', 'rejected', 'dropped'] as const)
    .filter((key) => row[key])
    .map((key) => `${formatNumber(row[key]!)} ${key}`);
  return [...concurrency(row), ...counts].join(', ');
}

/** How many spans were open on average, while any was. From a sample, a small excess may be chance. */
function concurrency({ sum = 0, covered, estimated }: Remarkable): string[] {
  const mean = covered ? sum / covered : 0;
  if (mean < (estimated ? 1.5 : 1.05)) return [];
  const figure = mean < 9.95 ? mean.toFixed(1) : formatNumber(Math.round(mean));
  return [`${estimated ? '≈' : ''}${figure} at once`];
}

export function legend(rows: Row[], wall: number): string[] {
  const measured = rows.filter((row) => row.kind !== 'count');
  return [
    measured.some((row) => !row.exact && !row.estimated) &&
      `~ estimated, ${measured.some((row) => row.rounded) ? "within 1% or a log's own precision" : 'within 1%'}`,
    measured.some((row) => row.estimated) &&
      '≈ estimated from a sample: not every one was measured on its own',
    measured.some(({ covered = 0 }) => covered > 1.005 * wall && wall > 0) &&
      'a share passes 100% where threads ran side by side, or spans began before the figures did',
    rows.some(({ scope, name }) => scope === OTHER || name === OTHER) &&
      `${OTHER} holds everything past the limit of names; maxNames raises it`,
  ].filter((line) => line !== false);
}
