/**
 * Writes spans to the performance timeline as trakr does: marks `b|NAME` and `e|NAME`, and a measure
 * `NAME`. All three are written when the span ends, with explicit times, so overlaps cannot mix
 * them up and a span that never ends leaves nothing.
 */

import { performance } from '#platform/realm/globals';
import type { Clock } from '../core/clock.js';
import { shared } from '../platform/shared.js';

/** Spans on the timeline, unless the application has more entries than that of its own. */
const USUAL_SPANS = 2000;
const MAX_SPANS = 100_000;
/** To count the timeline's entries costs more than to clear it. */
const RECOUNT_EVERY = 16;
/** The name under which entries are cleared together. */
const DOOMED = 'tickmark: cleared';

const timeline = performance;

const state = shared('user timing', () => ({
  /** Three entries for each span. */
  entriesByName: new Map<string, PerformanceEntry[]>(),
  spans: 0,
  limit: USUAL_SPANS,
  clearings: 0,
  ownMeasures: undefined as Set<PerformanceEntry> | undefined,
}));

/** Has our measures added to a set, by which an observer can tell them from the application's. */
export function watchOwnMeasures(own: Set<PerformanceEntry> | undefined): void {
  state.ownMeasures = own;
}

export function writeUserTiming(name: string, begin: number, end: number, clock: Clock): void {
  // A timer's own clock may come with its own timeline.
  const target = 'mark' in clock && 'measure' in clock ? (clock as Performance) : timeline;
  try {
    if (state.spans >= state.limit) clearBusiestNames();
    const first = target.mark(`b|${name}`, { startTime: begin });
    const last = target.mark(`e|${name}`, { startTime: end });
    const measure = target.measure(name, { start: begin, end: Math.max(begin, end) });
    const entries = state.entriesByName.get(name);
    if (entries) entries.push(first, last, measure);
    else state.entriesByName.set(name, [first, last, measure]);
    state.spans++;
    if (target === timeline) state.ownMeasures?.add(measure);
  } catch {
    // The runtime has no User Timing, or the clock gave a time that it refuses.
  }
}

/** The busiest go first, so that rare ones stay. */
function clearBusiestNames(): void {
  const busiestFirst = [...state.entriesByName].sort((a, b) => b[1].length - a[1].length);
  const doomed = new Map<string, PerformanceEntry[]>();
  for (const [name, entries] of busiestFirst) {
    if (state.spans <= USUAL_SPANS / 2) break;
    state.spans -= entries.length / 3;
    state.entriesByName.delete(name);
    doomed.set(name, entries);
  }
  if (!clearTogether([...doomed.values()])) for (const name of doomed.keys()) clearByName(name);
  // A clearing reads the whole timeline, so the longer that is, the rarer they must be.
  if (state.clearings++ % RECOUNT_EVERY !== 0) return;
  const foreign = timeline.getEntries().length - 3 * state.spans;
  state.limit = Math.min(Math.max(foreign, USUAL_SPANS), MAX_SPANS);
}

function clearByName(name: string): void {
  timeline.clearMarks(`b|${name}`);
  timeline.clearMarks(`e|${name}`);
  timeline.clearMeasures(name);
}

/**
 * The timeline can be cleared only by name, and Node reads all of it for each name. But it keeps an
 * entry's name under a symbol, so ours can go by one name for a moment. Returns false where not.
 */
function clearTogether(groups: PerformanceEntry[][]): boolean {
  const sample = groups[0][0] ?? {};
  const key = Object.getOwnPropertySymbols(sample).find(
    (it) => Reflect.get(sample, it) === sample.name,
  );
  if (!key) return false;
  const rename = (entries: PerformanceEntry[], names: string[]): void =>
    entries.forEach(
      (entry, i) => ((entry as unknown as Record<symbol, string>)[key] = names[i % 3]),
    );
  const names = groups.map((entries) => entries.slice(0, 3).map(({ name }) => name));
  for (const entries of groups) rename(entries, [DOOMED, DOOMED, DOOMED]);
  timeline.clearMarks(DOOMED);
  timeline.clearMeasures(DOOMED);
  groups.forEach((entries, i) => rename(entries, names[i]));
  return true;
}
