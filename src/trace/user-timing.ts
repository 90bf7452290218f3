/**
 * Writes spans to the performance timeline as trakr does: marks `b|NAME` and `e|NAME`, and a measure
 * `NAME`. All three are written when the span ends, with explicit times, so overlaps cannot mix
 * them up and a span that never ends leaves nothing.
 */

import type { Clock } from '../core/clock.js';
import { shared } from '../core/shared.js';

/** Spans on the timeline at most. Clearing a name scans the timeline, so it is kept short. */
const MAX_SPANS = 2000;

const timeline = performance;

const state = shared('user timing', () => ({
  spansByName: new Map<string, number>(),
  spans: 0,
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
    if (state.spans >= MAX_SPANS) clearBusiestNames();
    state.spansByName.set(name, (state.spansByName.get(name) ?? 0) + 1);
    state.spans++;
    target.mark(`b|${name}`, { startTime: begin });
    target.mark(`e|${name}`, { startTime: end });
    const measure = target.measure(name, { start: begin, end: Math.max(begin, end) });
    if (target === timeline) state.ownMeasures?.add(measure);
  } catch {
    // The runtime has no User Timing, or the clock gave a time that it refuses.
  }
}

/** The timeline can be cleared only by name. The busiest go first, so that rare ones stay. */
function clearBusiestNames(): void {
  for (const [name, spans] of [...state.spansByName].sort((a, b) => b[1] - a[1])) {
    if (state.spans <= MAX_SPANS / 2) return;
    state.spans -= spans;
    state.spansByName.delete(name);
    timeline.clearMarks(`b|${name}`);
    timeline.clearMarks(`e|${name}`);
    timeline.clearMeasures(name);
  }
}
