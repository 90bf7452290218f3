/**
 * Records the tree for a part of the time. A call is recorded whole if it begins within a burst, and else
 * not at all, so long calls are as likely to be in it as short ones. For that, the hooks go on before a
 * burst, until the spans that began without them are over, and stay on after it until its calls are.
 */

import { every } from '#platform/timers';
import { clock } from '../core/clock.js';
import { nesting } from '../core/nesting.js';
import { registry } from '../core/registry.js';
import { taps } from '../core/tap.js';
import type { Stop } from '../core/watches.js';
import { Random } from './random.js';
import type { LiveTreeRecorder } from './recorder.js';

/** Bursts get longer as the program runs on, so that ever less of the cost is that of their edges. */
const [SHORTEST_MS, LONGEST_MS] = [100, 2000];
const LEAST_BURSTS = 10;
const POLL_MS = 5;
/** How long to wait for earlier spans. Those that outlast it are taken to be there for good. */
const LEAD_IN_MS = 1000;
/** How long to wait for a burst's calls. It is halved whenever some have had to be given up. */
const [LEAST_PATIENCE_MS, MOST_PATIENCE_MS] = [250, 8000];
const WHAT = 'the call tree';
const HOOKS_STAY =
  "the program reads the event loop's utilisation, which CPU samples would bend, so the tree's hooks stay on between bursts";

export class Bursts {
  private readonly random = new Random(Math.floor(clock.now() * 1000));
  private readonly began = clock.now();
  private recorded = 0;
  /** The spans that are open for good. */
  private lasting = 0;
  private patience = MOST_PATIENCE_MS;
  private cancel: Stop = () => {};

  /** The first burst begins at once. */
  constructor(
    private readonly recorder: LiveTreeRecorder,
    readonly part: number,
  ) {
    this.burst();
  }

  stop(): void {
    this.cancel();
  }

  private burst(): void {
    const from = clock.now();
    const usual = Math.min(
      Math.max((this.part * (from - this.began)) / LEAST_BURSTS, SHORTEST_MS),
      LONGEST_MS,
    );
    this.recorder.keep(true);
    this.after(this.about(usual), () => {
      this.recorder.keep(false);
      const now = clock.now();
      // A burst that a blocked event loop has drawn out, as start-up does, must not put the next off for long.
      this.recorded += Math.min(now - from, 2 * usual);
      this.finish(now, now + this.about(this.recorded / this.part - (now - this.began)));
    });
  }

  /** Waits for the burst's calls. The next burst is due at `next`. */
  private finish(ended: number, next: number): void {
    const { recorder } = this;
    const now = clock.now();
    const isOver = recorder.withFigures(() => recorder.calls.openAndKept === 0);
    if (isOver || now - ended > this.patience) {
      this.patience = Math.min(
        Math.max(this.patience * (isOver ? 2 : 0.5), LEAST_PATIENCE_MS),
        MOST_PATIENCE_MS,
      );
      if (isOver && next - now < POLL_MS) return this.burst();
      if (!recorder.pause()) registry.notes.add(HOOKS_STAY);
      this.after(next - now, () => {
        recorder.resume();
        this.leadIn(clock.now());
      });
    } else this.after(POLL_MS, () => this.finish(ended, next));
  }

  private leadIn(from: number): void {
    const open = taps.normal.running + taps.always.running + taps.never.running + nesting.requests;
    const earlier = open - this.recorder.withFigures(() => this.recorder.calls.open);
    if (earlier > this.lasting && clock.now() - from < LEAD_IN_MS)
      return this.after(POLL_MS, () => this.leadIn(from));
    this.lasting = earlier;
    this.burst();
  }

  /** At irregular moments, so that no rhythm of the program's can fall in step with them. */
  private about(ms: number): number {
    return ms * (0.5 + this.random.below(1000) / 1000);
  }

  private after(ms: number, work: () => void): void {
    this.cancel = every(Math.max(ms, 1), WHAT, () => {
      this.cancel();
      work();
    });
  }
}
