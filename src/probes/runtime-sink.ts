import type { HealthSink } from '#platform/health';
import type { Level } from '#platform/heap/readings';
import { threadStart } from '#platform/thread';
import { elapsed } from '../core/clock.js';
import { Recorder } from '../core/recorder.js';
import { openStore } from '../core/registry.js';
import { Series, type Kind } from '../core/series.js';
import { taps } from '../core/tap.js';
import { shared } from '../platform/shared.js';
import { addReading, notePeak } from '../profile/memory-log.js';
import { keepFromUserTiming } from '../trace/listener.js';

/** A delay of this many milliseconds is a stall, as it is a long task in a browser. */
const STALL = 50;

const markAsGauge = Series.attach('gauge', () => ({ amend: (entry) => void (entry.gauge = true) }));

/** Puts what the runtime tells of itself into the scope `runtime`. */
export class RuntimeSink implements HealthSink {
  private readonly store = openStore({ name: 'runtime' });
  private readonly recorder = new Recorder(this.store);
  private readonly milestones = shared('milestones', () => new Set<string>());

  span(name: string, begin: number, end: number): void {
    const series = this.store.series(name, 'time');
    keepFromUserTiming(series);
    this.recorder.past(series, begin, end);
  }

  spent(name: string, ms: number): void {
    this.store.series(name, 'time').add(ms);
  }

  milestone(name: string, ms: number): void {
    if (!this.milestones.has(name)) this.gauge(name, 'time', ms);
    this.milestones.add(name);
  }

  level(name: string, value: number): void {
    this.gauge(name, 'value', value);
  }

  kept(level: Level, isFull: boolean, idle: number): void {
    const work = Math.max(Math.round(level.time - threadStart() - idle), 0);
    const { heap, external } = addReading(level, work, isFull);
    taps.normal.listener?.count(this.store.scope, 'heap kept (bytes)', heap);
    taps.normal.listener?.count(this.store.scope, 'outside the heap (bytes)', external);
  }

  reached(level: Level): void {
    notePeak(level);
  }

  remark(name: string, text: string, holds: () => boolean): void {
    this.store.remark(name, text, holds);
  }

  /** A stall also stands for every reading that it prevented, so it weighs as long as it took. */
  delay(due: number, now: number, resolution: number): void {
    const delay = elapsed(due, now);
    const series = this.gauge('event loop delay', 'time', delay);
    if (delay >= resolution) series.repeat(delay, Math.floor(delay / resolution));
    if (delay >= STALL) this.span('event loop stall', due, now);
  }

  private gauge(name: string, kind: Kind, value: number): Series {
    const series = this.store.series(name, kind);
    markAsGauge(series);
    series.add(value);
    return series;
  }
}
