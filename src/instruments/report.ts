import { print, wantsColour, type Stream } from '#platform/terminal';
import { clock, elapsed } from '../core/clock.js';
import { nesting } from '../core/nesting.js';
import { allEntries, allNotes, registry } from '../core/registry.js';
import type { Store } from '../core/store.js';
import { groupByScope, rank } from '../format/order.js';
import { FORMATS, renderReport, type Format, type Report } from '../report/views/flat.js';
import { VIEWS, type View } from '../report/views/index.js';
import { checkOptions, optionalChoice, optionalInteger } from '../input/checks.js';
import { rowOf, type Entry } from '../stats/entry.js';
import { treeModule } from '../tree/load.js';

export interface ReportOptions {
  /** `'table'` by default. */
  format?: Format | 'folded';
  /** By default a table shows all that has data, and JSON and CSV are `'flat'`. */
  view?: View;
  /** Keeps this many levels of the tree. */
  depth?: number;
}

/** With a `scope`, it is one instrument's. */
type Content = Report & { scope?: string };

/** The report on every scope, as text without colour. */
export function report(options: ReportOptions = {}): string {
  return render(reportOnAll(), options);
}

/** Prints the report on every scope to stdout, whole, even from an `exit` handler. */
export function dump(options?: ReportOptions): void {
  printReport(reportOnAll(), options);
}

/** @internal */
export function reportOnAll(): Content {
  return reportOn(allEntries(), registry.since, allNotes());
}

/** @internal */
export function reportOnStore(store: Store): Content {
  return { ...reportOn(store.entries(), store.period.since, store.notes()), scope: store.scope };
}

/** @internal */
export function printReport(content: Content, options?: unknown, stream: Stream = 'stdout'): void {
  // As a listener, `dump` is handed an exit code or a signal's name.
  print(
    render(content, typeof options === 'object' && options ? options : {}, wantsColour(stream)),
    stream,
  );
}

function reportOn(entries: Entry[], since: number, notes: string[]): Report {
  const wall = elapsed(since, clock.now());
  return { rows: groupByScope(rank(entries.map(rowOf))), wall, notes };
}

function render(content: Content, options: ReportOptions, colour = false): string {
  checkOptions(options);
  const { scope } = content;
  const {
    format = 'table',
    view = scope === undefined || format === 'folded' ? undefined : 'flat',
    depth,
  } = options;
  optionalChoice('format', format, [...FORMATS, 'folded']);
  optionalChoice('view', view, VIEWS);
  optionalInteger('depth', depth, 1);
  const isFlat = view
    ? view === 'flat'
    : !nesting.recorded || format === 'json' || format === 'csv';
  if (isFlat && format !== 'folded') return renderReport(content, format, colour);

  const { loadTree, renderViews, treeSoFar } = treeModule();
  const saved = treeSoFar();
  const filter = scope === undefined ? undefined : `${scope}/`;
  return renderViews(content, saved && loadTree(saved), { format, view, depth, filter, colour });
}
