import { awaitWatchdog, onEnding, onSignal } from '#platform/ending/saves';
import { setting } from '#platform/env';
import { print, wantsColour, widthOf, type Stream } from '#platform/terminal/print';
import { clock, elapsed } from '../core/clock.js';
import { beforeFirstFigure } from '../core/first-figure.js';
import { nesting } from '../core/nesting.js';
import { allEntries, allNotes, registry } from '../core/registry.js';
import type { Store } from '../core/store.js';
import { checkOptions } from '../input/checks.js';
import { causeOf, warn } from '../input/errors.js';
import { memorySoFar } from '../profile/memory-log.js';
import type { FormatName } from '../report/formats/index.js';
import { reportModule } from '../report/load.js';
import type { ViewOptions } from '../report/options.js';
import type { Symbolicated } from '../tree/loading.js';

export interface ReportOptions extends Pick<
  ViewOptions,
  'view' | 'depth' | 'frames' | 'width' | 'ignore' | 'source'
> {
  /** `'table'` by default. */
  format?: FormatName;
}

/** The report on every scope, as text without colour. */
export function report(options: ReportOptions = {}): string {
  return reportOn(undefined, options);
}

/** Prints the report on every scope to stdout, whole, even from an `exit` handler. */
export function dump(options?: ReportOptions): void {
  printReport(undefined, options);
}

/** @internal */
export function printReport(
  store: Store | undefined,
  options?: unknown,
  stream: Stream = 'stdout',
): void {
  // As a listener, `dump` is handed an exit code or a signal's name.
  const given = typeof options === 'object' && options ? options : {};
  print(reportOn(store, { width: widthOf(stream), ...given }, wantsColour(stream)), stream);
}

/** On one instrument's store, or else on all. @internal */
export function reportOn(store: Store | undefined, options: ReportOptions, colour = false): string {
  checkOptions(options);
  const recorded = {
    entries: store?.entries() ?? allEntries(),
    wall: elapsed(store?.period.since ?? registry.since, clock.now()),
    notes: store?.notes() ?? allNotes(),
    memory: store ? [] : memorySoFar(),
  };
  const {
    format,
    view = store && format !== 'folded' ? 'flat' : undefined,
    depth,
    frames,
    width,
    ignore,
    source,
  } = options;
  const filter = store && `${store.scope}/`;
  const treeSoFar = (): Symbolicated | undefined =>
    nesting.recorded?.symbolicate(nesting.recorded.save(true)) as Symbolicated | undefined;
  return reportModule().renderLive(recorded, treeSoFar, {
    format,
    view,
    depth,
    frames,
    width,
    ignore,
    source,
    filter,
    colour,
  });
}

/** The reports on stderr that the environment asks for. @internal */
export function reportFromEnv(): void {
  const atEnd = setting('AKUKU_OUT') === '-';
  const signal = setting('AKUKU_SIGNAL')?.trim();
  const toStderr = (): void => printReport(undefined, {}, 'stderr');
  // Now, as by then the process may be unable to load anything.
  if (atEnd || signal) {
    reportModule();
    wantsColour('stderr');
  }
  if (atEnd) {
    onEnding('the report', toStderr);
    beforeFirstFigure(awaitWatchdog);
  }
  try {
    if (signal) onSignal(signal.toUpperCase().replace(/^(SIG)?/, 'SIG'), 'the report', toStderr);
  } catch (error) {
    warn(`cannot listen to AKUKU_SIGNAL=${signal}: ${causeOf(error)}`);
  }
}
