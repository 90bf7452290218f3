/** Chrome's Trace Event format, in the subset that DevTools, Perfetto and speedscope all read. */

import { currentThread, machineOrigin } from '#platform/thread';
import { dateOf } from '../core/dates.js';
import { shared } from '../platform/shared.js';
import { TRACE_FORMAT } from './format.js';
import { labels, type Phase } from './labels.js';
import { assignLanes } from './lanes.js';
import { namesForViewers, type EventNames } from './naming.js';
import type { Ring } from './ring.js';

export interface TraceEvent extends EventNames {
  ph: Phase | 'M';
  /** Microseconds, on a clock that the whole machine shares. */
  ts: number;
  dur?: number;
  pid: number;
  tid: number;
  /** The reach of an instant. */
  s?: 't';
  /** What tells a counter from others of its name. */
  id?: string;
  args?: Record<string, string | number>;
}

/** A file's `otherData`. */
export interface TraceFacts {
  /** When `ts` was 0, in milliseconds since 1970, by the wall clock as it was set at the end. */
  epoch: number;
  /** Events that the ring had no room for. */
  dropped: number;
  /** Spans that had not ended, and so are not in the file. */
  open: number;
  /** When the process began, which tells apart two that have one pid. */
  started?: number;
}

/** What a trace file holds. */
export interface TraceFile {
  traceEvents: TraceEvent[];
  otherData: TraceFacts & typeof TRACE_FORMAT;
}

export const LANES_A_THREAD = 100_000;
const EVENTS_A_CHUNK = 2000;

/** Measured once, so that two exports agree. */
const origin = (): number => shared('trace origin', machineOrigin);

export const traceEpoch = (): number => dateOf(-origin());

/**
 * Times are rounded to an eighth of a microsecond, where a float has the room. Eighths are exact
 * in binary and in three decimals, so `ts + dur` is the rounded end in any viewer; and rounding
 * keeps the order of times, so it keeps the nesting.
 */
function microseconds(): (ms: number) => number {
  const base = Math.round(origin() * 1000);
  const steps = base < 2 ** 45 ? 8 : 1;
  return (ms) => Math.max(base + Math.round(ms * 1000 * steps) / steps, 1);
}

/** The ring's events in order of time, after the metadata that names their process and lanes. */
export function* traceEvents(ring: Ring, open: number): Generator<TraceEvent> {
  const toMicroseconds = microseconds();
  const begins = new Float64Array(ring.size);
  const ends = new Float64Array(ring.size);
  const isSpan = (index: number): boolean => labels[ring.labels[ring.slotOf(index)]].phase === 'X';
  const order: number[] = [];
  for (let index = 0; index < ring.size; index++) {
    const slot = ring.slotOf(index);
    begins[index] = toMicroseconds(ring.begins[slot]);
    ends[index] = Math.max(isSpan(index) ? toMicroseconds(ring.ends[slot]) : 0, begins[index]);
    if (Number.isFinite(ends[index])) order.push(index);
  }
  // Of two spans with the same times, the one that ended later is the parent, and goes first.
  const turn = (index: number): number => (isSpan(index) ? -index : index);
  order.sort((a, b) => begins[a] - begins[b] || ends[b] - ends[a] || turn(a) - turn(b));
  const lanes = assignLanes(order, begins, ends);

  const { pid, threadId, title } = currentThread();
  const thread = threadId ? `worker ${threadId}` : 'main';
  const firstTid = threadId * LANES_A_THREAD + 1;
  const start = begins[order[0]] ?? toMicroseconds(0);
  const metadata = (name: string, tid: number, args: TraceEvent['args']): TraceEvent => ({
    name,
    cat: '__metadata',
    ph: 'M',
    ts: start,
    pid,
    tid,
    args,
  });

  yield metadata('process_name', firstTid, { name: title });
  if (ring.dropped || open) {
    const remark = `${thread}: ${ring.dropped} dropped, ${open} still open`;
    yield metadata('process_labels', firstTid, { labels: remark });
  }
  const lastLane = lanes.reduce((last, lane) => Math.max(last, lane), 0);
  for (let lane = 0; lane <= lastLane; lane++) {
    const tid = firstTid + lane;
    yield metadata('thread_name', tid, { name: lane ? `${thread}, lane ${lane + 1}` : thread });
    yield metadata('thread_sort_index', tid, { sort_index: tid });
  }

  const namesByLabel: EventNames[] = [];
  for (const index of order) {
    const slot = ring.slotOf(index);
    const label = labels[ring.labels[slot]];
    const { name, cat, given } = (namesByLabel[ring.labels[slot]] ??= namesForViewers(
      label.scope,
      label.name,
    ));
    const ph = label.phase;
    const ts = begins[index];
    const tid = firstTid + lanes[index];
    let event: TraceEvent;
    // Spans carry no `args`, which speedscope would make part of their names.
    if (ph === 'X') event = { name, cat, ph, ts, dur: ends[index] - ts, pid, tid };
    else if (ph === 'I') event = { name, cat, ph, ts, pid, tid, s: 't' };
    else {
      const id = threadId ? `${cat}, ${thread}` : cat;
      event = { name, cat, ph, ts, pid, tid, id, args: { value: ring.ends[slot] } };
    }
    yield given === undefined ? event : { ...event, given };
  }
}

/** A trace file's text, piece by piece. `facts` is asked for last. */
export function* traceFile(
  events: Iterable<TraceEvent>,
  facts: () => TraceFacts,
): Generator<string> {
  let batch: TraceEvent[] = [];
  yield '{"traceEvents":[\n';
  for (const event of events) {
    if (batch.length === EVENTS_A_CHUNK) {
      yield `${JSON.stringify(batch).slice(1, -1)},\n`;
      batch = [];
    }
    batch.push(event);
  }
  yield JSON.stringify(batch).slice(1, -1);
  yield `\n],"otherData":${JSON.stringify({ ...TRACE_FORMAT, ...facts() })}}\n`;
}
