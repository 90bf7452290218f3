import type { Branch } from '../core/nesting.js';
import type { Plainness, Recorder } from '../core/recorder.js';
import type { Series } from '../core/series.js';
import { beginSpan, endSpan } from '../core/span.js';

/** How many open intervals a bare `stop()` can reach. An interval's own end always works. */
const REACH = 10_000;

/** Holds one interval after another, which spares an allocation for each. */
class Slot {
  open = false;
  isPlain = false;
  begin = NaN;
  branch: Branch | undefined = undefined;
  /** Tells the present interval from those before it. */
  serial = 0;
}

/** The open spans of one name, which can be ended each by its own function, or latest first. */
export class Intervals {
  declare private readonly recorder: Recorder;
  declare private readonly plainness: Plainness;
  declare private readonly series: Series;
  private latest = new Slot();
  private earlier: Slot[] = [];

  constructor(recorder: Recorder, series: Series) {
    this.recorder = recorder;
    this.plainness = recorder.plainness;
    this.series = series;
  }

  /** Returns the function that ends it. */
  start(): () => void {
    if (this.latest.open) this.setAside();
    const slot = this.latest;
    const serial = ++slot.serial;
    slot.open = true;
    slot.isPlain = this.plainness.isPlain;
    if (slot.isPlain) slot.begin = beginSpan(this.series);
    else this.beginAny(slot);
    return () => void (slot.serial === serial && this.end(slot));
  }

  stop(): void {
    if (!this.latest.open) this.takeUpEarlier();
    this.end(this.latest);
  }

  private end(slot: Slot): void {
    if (!slot.open) return;
    slot.open = false;
    if (slot.isPlain) endSpan(this.series, slot.begin);
    else this.endAny(slot);
  }

  private beginAny(slot: Slot): void {
    slot.begin = this.recorder.begin(this.series);
    slot.branch = this.recorder.nest(this.series, slot.begin, 'onward');
  }

  private endAny(slot: Slot): void {
    const end = this.recorder.end(this.series, slot.begin);
    slot.branch?.end(slot.begin, end);
  }

  private setAside(): void {
    if (this.earlier.length >= 2 * REACH)
      this.earlier = this.earlier.filter(({ open }) => open).slice(-REACH);
    this.earlier.push(this.latest);
    this.latest = new Slot();
  }

  private takeUpEarlier(): void {
    while (!this.latest.open && this.earlier.length > 0) this.latest = this.earlier.pop()!;
  }
}
