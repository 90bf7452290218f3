import { renderMarkdown } from '../format/markdown.js';
import { plural } from '../format/number.js';
import { groupByScope, ORDERS, rank, type Order } from '../format/order.js';
import { FORMATS, renderReport, type Format } from '../format/report.js';
import { renderText } from '../format/table.js';
import { formatJson } from '../format/text.js';
import { checkOptions, optionalChoice, optionalInteger, optionalType } from '../input/checks.js';
import { keyOfEntry, rowOf } from '../stats/entry.js';
import { diffBlocks, diffCsv, rankChanges } from './diff-table.js';
import { pairUp, type Diff } from './diff.js';
import { diffPage, reportPage } from './html/page.js';
import { figuresOf, type Figures } from './merge.js';
import type { Profile } from './profile.js';

export interface RenderOptions {
  /** `'table'` by default. */
  format?: Format | 'html';
  /** Largest first, across scopes. By default, rows go by share within their scopes. */
  sort?: Order;
  /** Keeps the rows whose `scope/name` contains this, in any letter case. */
  filter?: string;
  /** Keeps this many rows. */
  top?: number;
  /** Colours a table for a terminal. */
  colour?: boolean;
}

/** A profile, or the result of `diff`, as text. */
export function render(subject: Profile | Diff, options: RenderOptions = {}): string {
  checkRenderOptions(options);
  const isDiff = (subject as Diff | null)?.before !== undefined;
  return isDiff
    ? renderDiff(subject as Diff, options)
    : renderFigures(figuresOf(subject as Profile), options);
}

/** @internal */
export function checkRenderOptions(options: RenderOptions, prefix = ''): void {
  checkOptions(options);
  optionalChoice(`${prefix}format`, options.format, [...FORMATS, 'html']);
  optionalChoice(`${prefix}sort`, options.sort, ORDERS);
  optionalType(`${prefix}filter`, options.filter, 'string');
  optionalInteger(`${prefix}top`, options.top, 1);
  optionalType(`${prefix}colour`, options.colour, 'boolean');
}

/** @internal */
export function renderFigures({ entries, wall, notes }: Figures, options: RenderOptions): string {
  const { format = 'table', sort, colour } = options;
  const [kept, remarks] = keep(rank(entries.map(rowOf), sort), options);
  const report = { rows: sort ? kept : groupByScope(kept), wall, notes: [...notes, ...remarks] };
  if (format !== 'html') return renderReport(report, format, colour);
  return reportPage({ ...report, rows: kept }, new Map(entries.map((it) => [keyOfEntry(it), it])));
}

function renderDiff(whole: Diff, options: RenderOptions): string {
  const { format = 'table', sort, colour } = options;
  const [before, after] = [whole.before, whole.after].map(figuresOf);
  const pairs = pairUp(before.entries, after.entries);
  let ranked = rankChanges(whole.rows);
  if (sort) {
    const changes = new Map(whole.rows.map((row) => [keyOfEntry(row), row]));
    const latest = [...pairs.values()].map(([was, is]) => rowOf((is ?? was)!));
    ranked = rank(latest, sort).flatMap((row) => changes.get(keyOfEntry(row)) ?? []);
  }
  const [rows, remarks] = keep(ranked, options);
  const notes = [
    ...before.notes.map((note) => `before: ${note}`),
    ...after.notes.map((note) => `after: ${note}`),
    ...remarks,
  ];
  if (format === 'json') return formatJson(rows);
  if (format === 'csv') return diffCsv(rows);
  if (format === 'html') return diffPage(whole, rows, notes, pairs);
  const blocks = diffBlocks(whole, rows, notes);
  return format === 'table' ? renderText(blocks, colour) : renderMarkdown(blocks);
}

function keep<Named extends { scope: string; name: string }>(
  rows: Named[],
  { filter = '', top }: RenderOptions,
): [kept: Named[], remarks: string[]] {
  const wanted = filter.toLowerCase();
  const kept = rows
    .filter((it) => `${it.scope}/${it.name}`.toLowerCase().includes(wanted))
    .slice(0, top);
  return [
    kept,
    kept.length < rows.length ? [`${plural(rows.length - kept.length, 'row')} not shown`] : [],
  ];
}
