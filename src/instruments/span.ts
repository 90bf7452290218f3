import { elapsed } from '../core/clock.js';
import type { Branch, Reach } from '../core/nesting.js';
import type { Recorder } from '../core/recorder.js';
import type { Series } from '../core/series.js';
import type { Sample, Sampler } from './sampler.js';

/** Ends a span, once, and returns its argument. */
export type End = <Value = void>(value?: Value) => Value;

const UNAWAITED = 'its span ends only once the program uses up what the function returned';
const UNFOLLOWED =
  'the function returned something that cannot be watched without changing it, such as a frozen ' +
  'thenable, so its span was dropped';

/** A span under way. Only the application refers to it, so one that never ends costs no memory. */
export class OpenSpan {
  declare protected readonly recorder: Recorder;
  declare protected readonly series: Series;
  declare protected open: boolean;
  declare protected begin: number;

  constructor(recorder: Recorder, series: Series, begin: number) {
    this.recorder = recorder;
    this.series = series;
    this.open = true;
    this.begin = begin;
  }

  end<Value = void>(value?: Value): Value {
    if (this.open) {
      this.open = false;
      this.recorder.end(this.series, this.begin);
    }
    return value as Value;
  }

  /** The function that it encloses has returned. */
  leave(): void {}

  /** Runs more of its work, after that. */
  within<Result>(work: () => Result): Result {
    return work();
  }

  /** The work has come to a good end. */
  succeed(): void {
    this.end();
  }

  /** Stops the span's clock. Returns the function that lets it run on. */
  pause(): () => void {
    const { clock } = this.recorder;
    const spent = elapsed(this.begin, clock.now());
    return () => {
      this.series.postpone(this.begin);
      this.begin = clock.now() - spent;
    };
  }

  /** The span's end is now up to the application. If it stays open, reports say why. */
  handOver(): void {
    const { series } = this;
    this.recorder.store.remark(series.name, UNAWAITED, () => series.open > 0);
  }

  /** Gives up a span whose end cannot be known. */
  drop(): void {
    if (!this.open) return;
    const { series, recorder } = this;
    this.open = false;
    recorder.drop(series, this.begin);
    recorder.store.remark(series.name, UNFOLLOWED, () => series.hasDropped);
  }
}

/** A span that may have a place in the call tree. */
export class NestedSpan extends OpenSpan {
  declare private readonly branch: Branch | undefined;

  constructor(recorder: Recorder, series: Series, reach: Reach) {
    super(recorder, series, recorder.begin(series));
    this.branch = recorder.nest(series, this.begin, reach);
  }

  override end<Value = void>(value?: Value): Value {
    if (this.open) {
      this.open = false;
      const end = this.recorder.end(this.series, this.begin);
      this.branch?.end(this.begin, end);
    }
    return value as Value;
  }

  override leave(): void {
    this.branch?.leave();
  }

  override within<Result>(work: () => Result): Result {
    return this.branch ? this.branch.within(work) : work();
  }

  override drop(): void {
    if (this.open) this.branch?.drop();
    super.drop();
  }
}

/** The span of a call that stands for the untimed calls after it. */
export class SampledSpan extends OpenSpan {
  declare private readonly sampler: Sampler;
  declare private readonly sample: Sample;

  constructor(recorder: Recorder, series: Series, sampler: Sampler, sample: Sample) {
    super(recorder, series, NaN);
    this.sampler = sampler;
    this.sample = sample;
    // Last, with nothing left to allocate: in a sample, a page fault would count many times.
    this.begin = recorder.begin(series);
  }

  override drop(): void {
    if (this.open) this.sampler.drop(this.sample);
    super.drop();
  }

  override end<Value = void>(value?: Value): Value {
    if (this.open) {
      this.open = false;
      this.sampler.finish(this.sample, this.begin, this.recorder.end(this.series, this.begin));
    }
    return value as Value;
  }
}
