/** The side of the gate that records. Its types are those of all three main entries. */

import { setting } from '#platform/env';
import { shared } from './platform/shared.js';
import { modeOf } from './input/mode.js';
import { callTree, dutyFromEnv } from './instruments/call-tree.js';
import { reportFromEnv } from './instruments/report.js';
import { profileFromEnv } from './instruments/snapshot.js';
import { Timer } from './instruments/timer.js';
import { probesModule } from './probes/load.js';
import { monitor } from './probes/monitor.js';
import { traceFromEnv } from './trace/from-env.js';

export { reset } from './core/registry.js';
export { dump, report, type ReportOptions } from './instruments/report.js';
export { Stats } from './stats/stats.js';
export { Tracker, type TrackerOptions } from './instruments/tracker.js';
export type { Row } from './format/row.js';
export { akuku, type Akuku } from './instruments/akuku.js';
export { BlockTimer, type BlockTimerOptions } from './instruments/blocks/block-timer.js';
export { callTree, type CallTree, type CallTreeOptions } from './instruments/call-tree.js';
export { monitor, type Monitor, type MonitorOptions } from './probes/monitor.js';
export { nameRequest } from './probes/http/given-names.js';
export { Tick, timers } from './instruments/tick.js';
export { Timer, type TimerOptions } from './instruments/timer.js';
export type { Profile } from './profile/profile.js';
export { snapshot } from './instruments/snapshot.js';
export type { SnapshotOptions } from './profile/snapshot.js';
export type { TraceEvent, TraceFile } from './trace/chrome.js';
export { TRACER, Tracer, type TraceOptions } from './trace/tracer.js';

/** Whether anything records. */
export const enabled: boolean = true;

/** A ready-made timer, with the scope `app`. */
export const timer: Timer = Timer.create({ name: 'app' });

// Once in a thread, however many copies of the library it loads.
shared('environment', () => {
  traceFromEnv();
  profileFromEnv();
  reportFromEnv();
  const isOn = (variable: string): boolean => modeOf(setting(variable) ?? '') === 'on';
  const all = isOn('AKUKU_ALL');
  if (all || isOn('AKUKU_HTTP')) probesModule().watchHttp();
  const cpu = all || isOn('AKUKU_CPU');
  const waits = all || isOn('AKUKU_WAITS');
  const heap = isOn('AKUKU_HEAP');
  const duty = dutyFromEnv() ?? (all ? 'auto' : undefined);
  if (isOn('AKUKU_TREE') || cpu || waits || heap || duty) callTree({ cpu, waits, heap, duty });
  // Last, or the time that the rest takes to start would count as a stall of the event loop.
  if (all || isOn('AKUKU_MONITOR')) monitor();
});
