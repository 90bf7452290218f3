import type { Cause } from '../../platform/cause.js';
import type { Place } from '../../platform/place.js';
import type { Values } from '../../tree/figure-table.js';
import { LINE } from '../../tree/figures.js';
import type { Wait } from '../../tree/wait.js';
import type { Span } from '../spans/span.js';
import type { CalledBack } from './callbacks.js';

const MAX_UNPLACED = 1000;
const NO_STACK: Place[] = [];
const { time: TIME, shared: SHARED, awaited: AWAITED } = LINE.at;

/** A wait of the sample. It has no stack until its line is known. */
interface Sampled {
  readonly wait: Wait;
  readonly figures: Values;
  readonly weight: number;
  stack: Place[] | undefined;
}

/** How an open span waits. Its times leave out those in which a child of it was open. */
export class Waiter {
  /** The time since its last wait ended in which it has not run. */
  pending = 0;
  /** When its present wait began, on the clock and in the thread's work so far. */
  since = NaN;
  workAtStart = 0;
  /** How long the span had overlapped others by then, under its parent or further up. */
  overlapAtStart = 0;
  /** What ended its last wait. */
  endedBy: Cause | undefined = undefined;
  /** The connection or child that answered it last, and how much had been sent to that. */
  private answeredBy: Cause | undefined = undefined;
  private sentThen = -1;
  /** Whether a child has been open during its present wait. */
  hadChild = false;
  /** Whether its last wait was for a new connection to be accepted. */
  hasConnected = false;
  /** The callbacks that it has had during its present wait. */
  callbacks: CalledBack[] | undefined = undefined;
  latest: Wait | undefined = undefined;
  /** The part of its latest wait that is not known to have been shared with another. */
  private latestAlone = 0;
  private latestSampled: Sampled | undefined = undefined;
  /** Waits that a library has gone on from. The application's next `await` to go on is theirs. */
  private unplaced: Sampled[] | undefined = undefined;
  private children = 0;
  private severalSince = 0;
  private withSeveral = 0;

  constructor(
    /** The turn in which it began or last went on. */
    public turn: number,
    /** When its code last stopped, by that measure. */
    public stopped: number,
    /** The root span of its call. */
    readonly root: Span,
  ) {}

  /** An answer that comes in many chunks is one wait, so all but its first count as 0. */
  countFor(cause: Cause, sent: number): number {
    if (cause.kind !== 'other') this.endedBy = cause;
    if (sent < 0) return 1;
    const isRest = cause === this.answeredBy && sent === this.sentThen;
    this.answeredBy = cause;
    this.sentThen = sent;
    return isRest ? 0 : 1;
  }

  /** The figures have been added to `wait`. With a weight, they are kept until their line is known. */
  noteWait(wait: Wait, figures: Values, weight: number): void {
    this.latest = wait;
    this.latestAlone = figures[TIME] - figures[SHARED];
    this.latestSampled = undefined;
    if (weight === 0) return;
    this.latestSampled = { wait, figures: figures.slice(), weight, stack: undefined };
    if ((this.unplaced ??= []).push(this.latestSampled) > MAX_UNPLACED) this.place(undefined);
  }

  /** Another of its waits has turned out to have been under way during the latest. */
  shareLatest(): void {
    const { latest, latestAlone: shared, latestSampled: sampled } = this;
    if (latest === undefined) return;
    latest.values[SHARED] += shared;
    if (sampled?.stack) latest.addLine(sampled.stack, LINE.load({ shared }), sampled.weight);
    else if (sampled) sampled.figures[SHARED] += shared;
    this.latestAlone = 0;
  }

  place(stack: Place[] = NO_STACK): void {
    if (this.unplaced === undefined) return;
    for (const it of this.unplaced) {
      it.wait.addLine((it.stack = stack), it.figures, it.weight);
      it.wait.noteReached(stack, it.weight);
    }
    this.unplaced = undefined;
  }

  /** Outside any span: the waits that are about to be placed were a step of the application's own. */
  markAwaited(): void {
    for (const { wait, figures, weight } of this.unplaced ?? [])
      wait.values[AWAITED] += weight * (figures[AWAITED] = figures[TIME]);
  }

  childBegins(now: number): void {
    if (++this.children === 2) this.severalSince = now;
  }

  childEnds(now: number): void {
    if (this.children-- === 2) this.withSeveral += now - this.severalSince;
  }

  /** The time in which it has had several children open. */
  withSeveralUntil(now: number): number {
    return this.withSeveral + (this.children >= 2 ? now - this.severalSince : 0);
  }
}
