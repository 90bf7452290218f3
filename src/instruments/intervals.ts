import type { Branch } from '../core/nesting.js';
import type { Plainness, Recorder } from '../core/recorder.js';
import type { Series } from '../core/series.js';
import { beginSpan, endSpan } from '../core/span.js';

/** How many open intervals a bare `stop()` can reach. An interval's own end always works. */
const REACH = 10_000;

const ENDED = 0;
const OPEN_AND_PLAIN = 1;
const OPEN = 2;

/** Holds one interval after another, which spares an allocation for each. */
class Slot {
  state = ENDED;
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
    const slot = this.latest;
    if (slot.state !== ENDED || !this.plainness.isPlain) return this.startAny();
    const end = this.endOf(slot, ++slot.serial);
    slot.state = OPEN_AND_PLAIN;
    slot.begin = beginSpan(this.series);
    return end;
  }

  stop(): void {
    const slot = this.latest;
    if (slot.state !== OPEN_AND_PLAIN) return this.stopAny();
    slot.state = ENDED;
    endSpan(this.series, slot.begin);
  }

  private endOf(slot: Slot, serial: number): () => void {
    return () => void (slot.serial === serial && this.end(slot));
  }

  private startAny(): () => void {
    if (this.latest.state !== ENDED) this.setAside();
    if (this.plainness.isPlain) return this.start();
    const slot = this.latest;
    slot.state = OPEN;
    slot.begin = this.recorder.begin(this.series);
    slot.branch = this.recorder.nest(this.series, slot.begin, 'onward');
    return this.endOf(slot, ++slot.serial);
  }

  private stopAny(): void {
    while (this.latest.state === ENDED && this.earlier.length > 0)
      this.latest = this.earlier.pop()!;
    this.end(this.latest);
  }

  private end(slot: Slot): void {
    const { state } = slot;
    slot.state = ENDED;
    if (state === OPEN_AND_PLAIN) endSpan(this.series, slot.begin);
    else if (state === OPEN) this.endAny(slot);
  }

  private endAny(slot: Slot): void {
    const end = this.recorder.end(this.series, slot.begin);
    slot.branch?.end(slot.begin, end);
  }

  private setAside(): void {
    if (this.earlier.length >= 2 * REACH)
      this.earlier = this.earlier.filter(({ state }) => state !== ENDED).slice(-REACH);
    this.earlier.push(this.latest);
    this.latest = new Slot();
  }
}
