/**
 * Records the tree for a part of the time. A call is recorded whole if it begins within a burst, and else
 * not at all, so long calls are as likely to be in it as short ones. It also stands for the calls of the gap
 * before its burst. The hooks have to be on for longer than the burst:
 *
 *     lead-in   until the spans that began without hooks are over, whose children would pass for roots
 *     burst     the calls that begin are recorded
 *     tail      until those are over
 *     gap       no hooks, until the budget allows the next burst
 */

import { every } from '#platform/timers';
import { registry } from '../core/registry.js';
import type { Stop } from '../core/watches.js';
import type { Budget, Usage } from './budget.js';
import { Random } from './random.js';

export interface Bursting {
  usage(): Usage;
  /** The calls that begin from now on stand for this many each. With 0 they are not recorded. */
  weigh(weight: number): void;
  /** A burst begins, or ends. */
  markBurst(begins: boolean): void;
  /** The open spans of recorded calls that still go on, and those that began without hooks. */
  openSpans(): { recorded: number; unseen: number };
  /** Takes the hooks off, and may give up the calls that are open. */
  pause(givesUp: boolean): void;
  resume(): void;
  /** Tells, while there are no hooks, that the thread is not stalled. */
  beat(now: number): void;
}

/** Bursts get longer as the program runs on, so that ever less of the cost is that of their edges. */
const SHORTEST_MS = 100;
const LONGEST_MS = 2000;
const LEAST_BURSTS = 10;
/** Under `auto`, a burst comes about this often at least, though long calls have used up the budget. */
const LONGEST_CYCLE_MS = 10_000;
/** Extra calls may use the budget up this far ahead. */
const EXTRAS_AHEAD_MS = 30_000;
const POLL_MS = 5;
const GAP_POLL_MS = 20;
/** How long to wait for earlier spans. Those that outlast it are taken to be there for good. */
const LEAD_IN_MS = 1000;
/** How long to wait for a burst's calls. It is halved whenever some have had to be given up. */
const LEAST_PATIENCE_MS = 250;
const MOST_PATIENCE_MS = 8000;
const HOOKS_STAY =
  "a call that went on for long kept the tree's hooks on between bursts, which costs more";

type Phase = 'lead-in' | 'burst' | 'tail' | 'gap';

export class Bursts {
  private readonly began: number;
  private phase: Phase = 'burst';
  /** When the phase began, and the milliseconds between its steps. A burst has one step. */
  private atStart: Usage;
  private period = 0;
  private burstEnded = 0;
  private nextBurst = 0;
  /** Since when recorded calls have kept the hooks on. */
  private heldSince: number | undefined = undefined;
  /** The spans that are open for good. */
  private lasting = 0;
  private patience = MOST_PATIENCE_MS;
  private cancel: Stop = () => {};

  /** The first burst begins at once. */
  constructor(
    private readonly recorder: Bursting,
    private readonly budget: Budget,
    private readonly random = new Random(Math.floor(recorder.usage().time * 1000)),
    private readonly repeat = (ms: number, work: () => void): Stop =>
      every(ms, 'the call tree', work),
  ) {
    this.atStart = recorder.usage();
    this.began = this.atStart.time;
    this.burst(SHORTEST_MS, 0);
  }

  stop(): void {
    this.cancel();
  }

  /** Has one call recorded outside a burst, which `begin` begins. Returns nothing if it is not to be an extra. */
  extra<Begun>(begin: () => Begun): Begun | undefined {
    if (this.phase === 'burst') return undefined;
    const { recorder, budget } = this;
    const now = this.charge();
    if (budget.givesUp || budget.usedUntil - now > EXTRAS_AHEAD_MS) return undefined;
    if (this.phase === 'gap') {
      recorder.resume();
      this.enter('tail', POLL_MS);
    }
    recorder.weigh(1);
    const begun = begin();
    recorder.weigh(0);
    return begun;
  }

  private readonly step = (): void => {
    const now = this.charge();
    if (this.phase === 'burst') this.endBurst(now);
    else if (this.phase === 'tail') this.awaitCalls(now);
    else if (this.phase === 'gap') this.awaitBudget(now);
    else this.awaitEarlierSpans(now);
  };

  private burst(length: number, gap: number): void {
    const exact = 1 + gap / length;
    // Counts stay whole, and are right on average.
    this.recorder.weigh(Math.floor(exact + this.random.below(1000) / 1000));
    this.recorder.markBurst(true);
    this.enter('burst', length);
  }

  private endBurst(now: number): void {
    const { budget } = this;
    if (budget.allowsMore(this.atStart, this.period)) return this.burst(SHORTEST_MS, 0);
    this.recorder.weigh(0);
    this.recorder.markBurst(false);
    this.burstEnded = now;
    this.nextBurst = now + this.about(Math.min(budget.usedUntil - now, this.longestCycle));
    this.enter('tail', POLL_MS);
    this.awaitCalls(now);
  }

  private awaitCalls(now: number): void {
    const { recorder, budget } = this;
    const isOver = recorder.openSpans().recorded === 0;
    const isDue = now >= this.nextBurst;
    this.heldSince ??= now;
    const isTooLong = now - this.heldSince > this.patience;
    if (isOver || (isTooLong && budget.givesUp)) {
      const patience = this.patience * (isOver ? 2 : 0.5);
      this.patience = Math.min(Math.max(patience, LEAST_PATIENCE_MS), MOST_PATIENCE_MS);
      this.heldSince = undefined;
      if (isOver && isDue) return this.enter('lead-in', POLL_MS);
      recorder.pause(budget.givesUp);
      this.enter('gap', GAP_POLL_MS);
    } else if (!budget.givesUp) {
      if (isTooLong) registry.notes.add(HOOKS_STAY);
      if (isDue) this.enter('lead-in', POLL_MS);
    }
  }

  private awaitBudget(now: number): void {
    this.recorder.beat(now);
    // The calls of a quiet time do not stand for those of a busy one.
    if (this.budget.hasLoadFallen()) this.burstEnded = now;
    else if (now < this.nextBurst) return;
    this.recorder.resume();
    this.enter('lead-in', POLL_MS);
    this.awaitEarlierSpans(now);
  }

  private awaitEarlierSpans(now: number): void {
    const { unseen } = this.recorder.openSpans();
    const waited = now - this.atStart.time;
    if (unseen > this.lasting && waited < LEAD_IN_MS) return;
    this.lasting = unseen;
    const cycle = Math.min((now - this.began) / LEAST_BURSTS, this.longestCycle / 2);
    const usual = Math.max(this.budget.part * cycle, waited, SHORTEST_MS);
    this.burst(this.about(Math.min(usual, LONGEST_MS)), now - this.burstEnded);
  }

  private get longestCycle(): number {
    return this.budget.givesUp ? Infinity : LONGEST_CYCLE_MS;
  }

  /** Returns the time. */
  private charge(): number {
    const usage = this.recorder.usage();
    this.budget.charge(usage);
    return usage.time;
  }

  /** At irregular moments, so that no rhythm of the program's can fall in step with them. */
  private about(ms: number): number {
    return ms * (0.5 + this.random.below(1000) / 1000);
  }

  private enter(phase: Phase, period: number): void {
    this.cancel();
    this.phase = phase;
    this.atStart = this.recorder.usage();
    this.period = period;
    this.cancel = this.repeat(Math.max(period, 1), this.step);
  }
}
