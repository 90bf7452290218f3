import { print, wantsColour, type Stream } from '#platform/terminal';
import { clock, elapsed } from '../core/clock.js';
import { allEntries, allNotes, registry } from '../core/registry.js';
import type { Store } from '../core/store.js';
import { groupByScope, rank } from '../format/order.js';
import { FORMATS, renderReport, type Format, type Report } from '../format/report.js';
import { checkOptions, optionalChoice } from '../input/checks.js';
import { rowOf, type Entry } from '../stats/entry.js';

export interface ReportOptions {
  /** `'table'` by default. */
  format?: Format;
}

/** The report on every scope, as text without colour. */
export function report(options: ReportOptions = {}): string {
  return renderReport(reportOnAll(), formatOf(options));
}

/** Prints the report on every scope to stdout, whole, even from an `exit` handler. */
export function dump(options?: ReportOptions): void {
  printReport(reportOnAll(), options);
}

/** @internal */
export function reportOnAll(): Report {
  return reportOn(allEntries(), registry.since, allNotes());
}

/** @internal */
export function reportOnStore(store: Store): Report {
  return reportOn(store.entries(), store.period.since, store.notes());
}

/** @internal */
export function printReport(content: Report, options?: unknown, stream: Stream = 'stdout'): void {
  // As a listener, `dump` is handed an exit code or a signal's name.
  const format = formatOf(typeof options === 'object' && options ? options : {});
  print(renderReport(content, format, wantsColour(stream)), stream);
}

function reportOn(entries: Entry[], since: number, notes: string[]): Report {
  const wall = elapsed(since, clock.now());
  return { rows: groupByScope(rank(entries.map(rowOf))), wall, notes };
}

function formatOf(options: ReportOptions): Format {
  checkOptions(options);
  optionalChoice('format', options.format, FORMATS);
  return options.format ?? 'table';
}
