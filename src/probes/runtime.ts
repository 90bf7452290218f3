/** Records the runtime's health under the scope `runtime`. */

import { onExit } from '#platform/ending/exit';
import { regularly } from '#platform/ending/saves';
import { setting } from '#platform/env';
import { globals } from '#platform/realm/globals';
import { openHealth, type Health } from '#platform/health';
import { every } from '#platform/timers';
import { clock } from '../core/clock.js';
import { registry } from '../core/registry.js';
import { share, type Stop } from '../core/watches.js';
import { guarded } from '../platform/guard.js';
import { watchOwnMeasures } from '../trace/user-timing.js';
import { watchHttp } from './http/watch.js';
import { RuntimeSink } from './runtime-sink.js';

const HEALTH_INTERVAL = 250;
const HEAP_INTERVAL = 200;
const HEALTH = "the runtime's figures";
const TURN_INTERVAL = 20;
/** Without a turn of the event loop for this long, pauses are likely to have gone unreported. */
const BLIND_MS = 100;
const UNREPORTED =
  'the last pauses may be missing, as the runtime reports them only when the event loop turns';

export function watchRuntime(
  resolution: number,
  measures = false,
  http = false,
): { missing: string[]; stop: Stop } {
  const sink = new RuntimeSink();
  const { missing, hasLoopDelay, read, readHeap, pauses } = openHealth(sink);
  const stops = [watch('health', () => poll(HEALTH_INTERVAL, HEALTH, read))];
  if (hasLoopDelay) stops.push(watch('delay', () => watchDelay(sink, resolution)));
  if (pauses) stops.push(watch('pauses', () => watchPauses(sink, pauses)));
  // The watchdog, which is there for saving, can interrupt a thread whose event loop does not turn.
  if (readHeap && (setting('AKUKU_OUT') || '-') !== '-')
    stops.push(watch('heap', () => regularly(() => HEAP_INTERVAL, HEALTH, readHeap)));
  if (measures && !globals.PerformanceObserver) missing.push('measures');
  else if (measures) stops.push(watch('measures', () => watchMeasures(sink)));
  if (missing.length > 0)
    registry.notes.add(`this runtime has no figures for: ${missing.join(', ')}`);

  if (http) {
    const requests = watchHttp();
    stops.push(requests.stop);
    missing.push(...requests.missing);
  }

  // A last reading goes ahead of whatever reports at exit.
  stops.push(onExit(HEALTH, stop));
  function stop(): void {
    for (const stopOne of stops.splice(0)) stopOne();
  }
  return { missing, stop };
}

const watch = (source: string, start: () => Stop): Stop =>
  share(source, () => ({ stop: start() })).stop;

/** Reads at intervals, and once more when it is stopped. */
function poll(ms: number, what: string, read: () => void): Stop {
  const stop = every(ms, what, read);
  return () => {
    stop();
    guarded<void>(what, read)();
  };
}

function watchDelay(sink: RuntimeSink, resolution: number): Stop {
  let due = clock.now() + resolution;
  return poll(resolution, "the event loop's delays", () => {
    const now = clock.now();
    // Timers can be a little early. A reading much earlier than that is the last one, at a stop.
    if (now > due - 1) sink.delay(due, now, resolution);
    due = now + resolution;
  });
}

function watchPauses(
  sink: RuntimeSink,
  { label, type, nameOf, follow }: NonNullable<Health['pauses']>,
): Stop {
  // All pauses before one tick have been reported by the next.
  let reportedUntil = -Infinity;
  let tick = -Infinity;
  let stoppedAt = Infinity;
  const stopTicking = every(TURN_INTERVAL, HEALTH, () => {
    reportedUntil = tick;
    tick = clock.now();
  });
  const stop = observe(sink, type, nameOf, follow);
  const isBlind = (): boolean => Math.min(clock.now(), stoppedAt) - reportedUntil > BLIND_MS;
  sink.remark(label, UNREPORTED, () => isBlind() && stoppedAt >= registry.since);
  return () => {
    stoppedAt = clock.now();
    stopTicking();
    stop();
  };
}

/** Records the entries of a type as spans, but for those that `nameOf` gives no name. */
function observe(
  sink: RuntimeSink,
  type: string,
  nameOf: (entry: PerformanceEntry) => string | undefined,
  follow?: (entries: PerformanceEntry[]) => void,
): Stop {
  const record = (entries: PerformanceEntry[]): void => {
    for (const entry of entries) {
      const name = nameOf(entry);
      if (name !== undefined) sink.span(name, entry.startTime, entry.startTime + entry.duration);
    }
  };
  const observer = new globals.PerformanceObserver(
    guarded(`the ${type} entries`, (list) => {
      const entries = list.getEntries();
      record(entries);
      follow?.(entries);
    }),
  );
  observer.observe({ entryTypes: [type] });
  return () => {
    record(observer.takeRecords());
    observer.disconnect();
  };
}

function watchMeasures(sink: RuntimeSink): Stop {
  const own = new Set<PerformanceEntry>();
  const stop = observe(sink, 'measure', (entry) => (own.delete(entry) ? undefined : entry.name));
  watchOwnMeasures(own);
  return () => {
    stop();
    watchOwnMeasures(undefined);
  };
}
