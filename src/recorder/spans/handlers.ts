/**
 * Makes a root span of each call of a handler, such as a message's or a job's. No library tells us of those.
 * A call shows on the stack when it makes its first promise, and is over when the promise that it returns
 * has settled.
 *
 * An async function makes that promise first, and returns at its first `await`, if not before. A plain function is taken to
 * return the first promise of the last expression in which it made any:
 *
 *     (job) => load(job).then(save)     the promise of `then`
 *     (job) => { log(job); return f() } the promise of `f`, and none that `f` goes on to make
 */

import { onSettled } from '#platform/callbacks/promises';
import { now } from '#platform/realm/globals';
import { clock, elapsed } from '../../core/clock.js';
import { Recorder } from '../../core/recorder.js';
import { openStore, registry } from '../../core/registry.js';
import type { Series } from '../../core/series.js';
import { HANDLER } from '../../tree/handlers.js';
import type { Call } from '../calls/call.js';
import type { Position, Positions } from '../positions.js';
import { Extrapolation } from './extrapolation.js';
import { HandlerSites, type Sighting } from './handler-sites.js';
import type { Nester } from './nester.js';
import type { Span } from './span.js';

/**
 * A look at the stack takes some microseconds, and a script may make millions of promises. So looks come
 * out of an allowance, which time and every handler's call renew.
 */
const MOST_LOOKS = 50_000;
const LOOKS_A_MS = 1;
const LOOKS_A_CALL = 500;
/** A look that finds the application's own flow counts as this many, as it is a sign of a script. */
const LOOKS_FOR_SCRIPT = 20;
const UNCOUNTED =
  'code outside any span made too many promises to look at each, so handlers may have had more calls than are counted';

interface HandlerCall {
  readonly span: Span;
  readonly begin: number;
  /** With a duty, the burst in which it began. */
  readonly burst: Extrapolation | undefined;
  series: Series;
}

/** A call whose function may not have returned yet. */
interface Starting {
  readonly call: HandlerCall;
  readonly first: Sighting;
  readonly run: number;
  readonly depth: number;
  /** The promise that it is taken to return, where it made that, and whether that has settled. */
  promise: object;
  offset: number;
  isSettled: boolean;
  /** Whether an async function is making the promise of its first `await`. */
  isAwaiting: boolean;
}

export class Handlers {
  /** How many looks have been taken, and how many calls are open. */
  looks = 0;
  open = 0;
  starting: Starting | undefined = undefined;
  private readonly sites: HandlerSites;
  private readonly calls = new WeakMap<object, HandlerCall>();
  /** The plain functions that are known to make promises in more than one place. */
  private readonly goingOn = new Set<Position>();
  private recorder: Recorder | undefined = undefined;
  burst: Extrapolation | undefined = undefined;
  private allowance = MOST_LOOKS;
  private renewed = now();
  /** A run of the application's own flow has no handler in it. */
  private ownRun = -1;
  private stopWatching: (() => void) | undefined = undefined;
  private isPaused = false;

  /** `outside` tells whether calls are being recorded, and takes the figures of one that gives way. */
  constructor(
    private readonly nester: Nester,
    private readonly positions: Positions,
    private readonly outside: Pick<Call, 'weight' | 'kind'>,
  ) {
    this.sites = new HandlerSites(positions);
  }

  /** A promise is being made. This may open a span for it, or leave one. Our frames end with `hook`. */
  beforePromise(promise: object, parent: object | undefined, hook: unknown): void {
    const { starting } = this;
    const { follower } = this.nester;
    if (starting !== undefined) {
      if (starting.run !== follower.run || this.isRunning(starting, promise, parent, hook)) return;
      this.returned();
    }
    if (parent !== undefined || !follower.isOutside || !this.mayLook()) return;
    const seen = this.look(hook);
    if (typeof seen === 'object') this.begin(seen, promise);
    else if (seen === 'application') {
      this.ownRun = follower.run;
      this.allowance -= LOOKS_FOR_SCRIPT;
    }
  }

  /** An `await` or `then` has its context now. */
  afterAwait(): void {
    if (this.starting!.isAwaiting) this.returned();
  }

  /** A callback is about to end. */
  beforeExit(): void {
    if (this.nester.follower.depth <= this.starting!.depth) this.returned();
  }

  /** The application has begun a span of its own within a handler's, and is to have that as the root. */
  giveWay(span: Span): void {
    span.rename(this.outside.kind);
    span.drop();
    this.countEnd();
  }

  /** While there are no hooks, the calls that are open can still end. */
  setPaused(isPaused: boolean): void {
    this.isPaused = isPaused;
    this.starting = undefined;
    // A function that switches the hooks on has begun without them.
    this.ownRun = this.nester.follower.run;
    if (isPaused && this.open === 0) this.stop();
  }

  /** A burst begins, or with `false`, every call is recorded from now on. */
  beginBurst(activity: number, isBurst: boolean): void {
    this.burst?.extendTo(activity);
    const repeat = (name: string, duration: number, copies: number): void =>
      this.recorder!.store.series(name, 'time').repeat(duration, copies);
    this.burst = isBurst ? new Extrapolation(activity, repeat) : undefined;
  }

  stop(): void {
    this.stopWatching?.();
    this.stopWatching = undefined;
  }

  private look(hook: unknown): ReturnType<HandlerSites['look']> {
    this.looks++;
    this.allowance--;
    return this.sites.look(hook);
  }

  private mayLook(): boolean {
    const { run, turn } = this.nester.follower;
    if (run === this.ownRun || this.outside.weight === 0) return false;
    if (this.allowance > 0) return true;
    this.renew(LOOKS_A_MS * (turn.began - this.renewed));
    this.renewed = turn.began;
    if (this.allowance <= 0 && this.recorder) registry.notes.add(UNCOUNTED);
    return this.allowance > 0;
  }

  private renew(looks: number): void {
    this.allowance = Math.min(this.allowance + looks, MOST_LOOKS);
  }

  /** Whether the handler's function has not returned, as a promise is made. */
  private isRunning(starting: Starting, promise: object, parent: unknown, hook: unknown): boolean {
    if (!starting.first.isAsync) {
      const seen = this.look(hook);
      const goesOn = this.goesOn(starting, seen);
      if (goesOn) this.follow(starting, seen as Sighting, promise);
      return goesOn;
    }
    this.looks++;
    const depth = this.sites.depthOf(starting.first.handler, hook);
    // To await a plain value makes two promises, and the first has the function's own for its parent.
    starting.isAwaiting = depth === 0 && parent !== starting.promise;
    // With no parent, it is the function's own promise for its next call.
    return depth > 0 || (depth === 0 && parent !== undefined);
  }

  /** The first stack again is the next call, unless the function is in a loop that it is known to come out of. */
  private goesOn({ first, offset }: Starting, seen: Sighting | string): boolean {
    if (typeof seen === 'string' || seen.handler !== first.handler) return false;
    if (seen.offset !== first.offset) this.goingOn.add(first.handler);
    else if (offset !== first.offset) return false;
    else if (seen.signature === first.signature) return this.goingOn.has(first.handler);
    return true;
  }

  private follow(starting: Starting, { offset, wrapped }: Sighting, promise: object): void {
    const { call } = starting;
    if (wrapped && call.span.isOpen) call.span.rename((call.series = this.seriesOf(wrapped)));
    if (offset === starting.offset) return;
    this.calls.delete(starting.promise);
    this.calls.set(promise, call);
    Object.assign(starting, { promise, offset, isSettled: false });
  }

  private begin(first: Sighting, promise: object): void {
    const { follower } = this.nester;
    const series = this.seriesOf(first.handler);
    const begin = now();
    // The lines that made its connection, or its worker, did not lead to it.
    follower.resumed = undefined;
    const span = this.nester.open(series, begin, clock, 'call');
    span.givesWay = true;
    const call = { span, begin, series, burst: this.burst };
    const { run, depth } = follower;
    this.starting = {
      call,
      first,
      run,
      depth,
      promise,
      offset: first.offset,
      isSettled: false,
      isAwaiting: false,
    };
    this.calls.set(promise, call);
    this.open++;
    this.renew(LOOKS_A_CALL);
    this.stopWatching ??= onSettled(this.settle);
  }

  private seriesOf(handler: Position): Series {
    this.recorder ??= new Recorder(openStore({ name: HANDLER }), undefined, clock);
    return this.recorder.store.series(this.positions.nameHandler(handler), 'time');
  }

  private returned(): void {
    const { call, isSettled } = this.starting!;
    this.starting = undefined;
    call.span.leave();
    if (isSettled) this.end(call);
  }

  private readonly settle = (promise: object): void => {
    const call = this.open > 0 ? this.calls.get(promise) : undefined;
    if (call === undefined) return;
    const { starting } = this;
    if (starting?.call !== call) return this.end(call);
    starting.isSettled = true;
    if (starting.first.isAsync) this.returned();
  };

  private end({ span, series, begin, burst }: HandlerCall): void {
    if (!span.isOpen) return;
    const end = now();
    this.recorder!.past(series, begin, end);
    burst?.add(series.name, elapsed(begin, end));
    span.end(begin, end);
    this.countEnd();
  }

  private countEnd(): void {
    if (--this.open === 0 && this.isPaused) this.stop();
  }
}
