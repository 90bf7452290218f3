/** Our own trace files, as input. */

import { createHash } from 'node:crypto';
import { HIGHEST_MAX_NAMES } from '../../core/names.js';
import { Store } from '../../core/store.js';
import { plural } from '../../format/number.js';
import { isRecord } from '../../input/checks.js';
import { badInput } from '../../input/errors.js';
import { emptyProfile, type Profile } from '../../profile/profile.js';
import { saveEntry } from '../../profile/rows.js';
import { checkVersion, validate } from '../../profile/validate.js';
import { keyOfEntry, type Entry } from '../../stats/entry.js';
import { type TraceEvent, type TraceFile } from '../../trace/chrome.js';
import { TRACE_FORMAT } from '../../trace/format.js';
import { namesAsGiven } from '../../trace/naming.js';
import { factsOfBareTrace } from './bare-trace.js';

export function looksLikeTrace(data: unknown): boolean {
  return isRecord(data) && 'traceEvents' in data;
}

export function validateTrace(data: unknown): TraceFile {
  const { traceEvents, otherData = factsOfBareTrace(traceEvents) } = data as Record<
    string,
    unknown
  >;
  if (!isRecord(otherData) || otherData.format !== TRACE_FORMAT.format) {
    throw badInput('a trace that tickmark did not write');
  }
  checkVersion('trace', otherData.version, TRACE_FORMAT.version);
  if (![otherData.epoch, otherData.dropped, otherData.open].every(Number.isFinite)) {
    throw badInput('damaged trace: otherData lacks epoch, dropped or open');
  }
  if (!Array.isArray(traceEvents)) throw badInput('damaged trace: traceEvents is not an array');
  const damaged = traceEvents.findIndex((event) => !isEvent(event));
  if (damaged >= 0) throw badInput(`damaged trace: traceEvents[${damaged}] is not a whole event`);
  return { traceEvents, otherData: otherData as unknown as TraceFile['otherData'] };
}

function isEvent(event: Partial<TraceEvent> | null): boolean {
  const { name, cat, ph, ts, dur, pid, tid, args } = event ?? {};
  return (
    typeof name === 'string' &&
    typeof cat === 'string' &&
    namesAsGiven(event as TraceEvent) !== undefined &&
    Number.isFinite(ts) &&
    Number.isSafeInteger(pid) &&
    Number.isSafeInteger(tid) &&
    (ph === 'X' ? Number.isFinite(dur) && dur! >= 0 : ph !== 'C' || Number.isFinite(args?.value))
  );
}

/** The spans of a trace as times, and the last value of each counter track. */
export function profileOfTrace({ traceEvents, otherData }: TraceFile): Profile {
  const stores = new Map<string, Store>();
  const storeOf = (name: string): Store =>
    stores.get(name) ??
    stores.set(name, new Store({ name, maxNames: HIGHEST_MAX_NAMES })).get(name)!;
  const tracks = new Map<string, TraceEvent>();
  let [start, end] = [Infinity, 0];

  for (const event of traceEvents) {
    const { ph, ts, dur = 0 } = event;
    const [cat, name] = namesAsGiven(event)!;
    if (ph === 'C')
      tracks.set(`${event.pid} ${event.tid} ${keyOfEntry({ scope: cat, name, kind: 'count' })}`, {
        ...event,
        cat,
        name,
      });
    if (ph === 'X')
      storeOf(cat)
        .series(name, 'time')
        .add(dur / 1000);
    start = Math.min(start, ts);
    end = Math.max(end, ts + dur);
  }
  for (const { cat, name, args } of tracks.values())
    storeOf(cat).count(name, args!.value as number);

  const overlaps = overlapsIn(traceEvents);
  const rows = [...stores.values()]
    .flatMap((store) => store.entries())
    .map((entry) => saveEntry({ ...entry, overlap: overlaps.get(keyOfEntry(entry)) } as Entry));
  const { pid = 0 } = traceEvents[0] ?? {};
  // The same trace has the same id, however its file was saved.
  const id = createHash('sha256')
    .update(JSON.stringify([pid, start, rows]))
    .digest('hex')
    .slice(0, 16);
  const { epoch, dropped, open, started } = otherData;
  return validate({
    ...emptyProfile(),
    ...(start <= end && {
      start: epoch + start / 1000,
      end: epoch + end / 1000,
      duration: (end - start) / 1000,
    }),
    sources: [{ id, pid, thread: 0, title: 'trace', started }],
    notes: [
      dropped > 0 && `the trace of process ${pid} had dropped ${plural(dropped, 'older event')}`,
      open > 0 && `the trace of process ${pid} had ${plural(open, 'span')} still open`,
    ].filter(Boolean),
    rows,
  });
}

/** By entry, the milliseconds that its spans count more than once, whichever threads they are on. */
function overlapsIn(events: TraceEvent[]): Map<string, number> {
  const overlaps = new Map<string, number>();
  const latestEnds = new Map<string, number>();
  for (const event of events.filter(({ ph }) => ph === 'X').sort((a, b) => a.ts - b.ts)) {
    const [scope, name] = namesAsGiven(event)!;
    const key = keyOfEntry({ scope, name, kind: 'time' });
    const { ts, dur = 0 } = event;
    const latestEnd = latestEnds.get(key) ?? ts;
    const twice = Math.min(Math.max(latestEnd - ts, 0), dur);
    overlaps.set(key, (overlaps.get(key) ?? 0) + twice / 1000);
    latestEnds.set(key, Math.max(latestEnd, ts + dur));
  }
  return overlaps;
}
