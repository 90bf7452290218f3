/**
 * Follows the thread from callback to callback. It knows whose work is running, and the present turn. A
 * callback of the span that ran last costs a comparison, and only a real change goes into the log.
 */

import type { Follower, Timer } from '#platform/callbacks/hooks';
import { idleCounter } from '#platform/callbacks/idle';
import { holdInterrupts, releaseInterrupts, uninterrupted } from '#platform/ending/interrupts';
import { isClockDisplaced, now } from '#platform/realm/globals';
import { UNKNOWN_CAUSE, type Cause } from '../../platform/cause.js';
import type { EventLog } from '../event-log.js';
import { correctIdleTime } from '../idle.js';
import { REST_MS } from '../slice.js';
import { Pending } from './pending.js';
import { NEVER, type Span } from './span.js';
import type { StackTracer } from './tracer.js';

/** What a callback inside another has interrupted. */
interface Interrupted {
  key: unknown;
  current: Span;
  run: number;
  resumed: Pending | undefined;
}

/** What a callback or a promise carries. Outside any span that may be nothing. */
export type Context = Span | Pending;

/** Finds the calls of handlers, by the promises that are made outside any span. */
export interface HandlerWatch {
  /** Set while a handler's function may not have returned. */
  readonly starting: unknown;
  beforePromise(promise: object, parent: object | undefined, hook: unknown): void;
  afterAwait(): void;
  beforeExit(): void;
  giveWay(span: Span): void;
  setPaused(isPaused: boolean): void;
}

export class SpanFollower implements Follower<Context> {
  /** Whose work is running. New spans, callbacks and promises belong to it, or if it has ended, to an ancestor. */
  current: Span;
  /** The open span that has the slice under way. It keeps that through a gap between two of its callbacks. */
  owner: Span;
  /** The number of the synchronous stretch under way. */
  run = 0;
  /** How many callbacks are running, one inside the other. */
  depth = 0;
  /** Whether the thread may be between two callbacks, since `restingSince`. */
  isResting = false;
  readonly turn = { number: 0, cause: UNKNOWN_CAUSE, woke: 0, began: now() };
  /** Set while waits are recorded. */
  tracer: StackTracer | undefined = undefined;
  handlers: HandlerWatch | undefined = undefined;
  /** What the running callback or reaction carries, if they are. */
  resumed: Pending | undefined = undefined;
  /** Whether hooks tell it of callbacks. */
  private isOn = false;
  private restingSince = now();
  private runs = 0;
  private readonly interrupted: Interrupted[] = [];
  private readonly idle = idleCounter();
  /** The awaits and callbacks of one span and turn that have no stack trace share this. */
  private untraced: Pending | undefined = undefined;
  private isInOverhead = false;
  private expectsReturn = false;

  constructor(
    private readonly root: Span,
    private readonly log: EventLog,
  ) {
    this.current = this.owner = root;
  }

  /** How many callbacks and reactions have run. */
  get callbacks(): number {
    return this.runs / 2;
  }

  /** Whether the running code is in no span, and has interrupted none. */
  get isOutside(): boolean {
    const { root, interrupted } = this;
    if (this.current.nearestOpen() !== root) return false;
    for (let at = 0; at < interrupted.length; at++)
      if (interrupted[at].current.nearestOpen() !== root) return false;
    return true;
  }

  /** The hooks have been set, or taken off. */
  setOn(isOn: boolean): void {
    if (isOn === this.isOn) return;
    const time = now();
    this.beginTurn(time, this.root, UNKNOWN_CAUSE, undefined, false);
    if (!isOn) {
      this.current = this.root;
      this.log.addHooksOff(this.root, time);
    }
    this.isOn = isOn;
    this.depth = this.interrupted.length = 0;
    if (isOn) this.expectReturn();
  }

  captureForCallback(hook: unknown, isTick: boolean): Context | undefined {
    const { tracer } = this;
    const captured = this.capture(undefined, undefined);
    if (tracer === undefined) return captured;
    const span = captured ?? this.root;
    const tracing = tracer.tracingOf(span.nearestOpen());
    if (isTick) return (tracing && tracer.forTick(tracing, span, hook)) ?? captured;
    return tracing ? tracer.forCallback(tracing, span, hook) : this.untracedOf(span);
  }

  captureForPromise(
    promise: object,
    parent: object | undefined,
    hook: unknown,
  ): Context | undefined {
    const { tracer, handlers } = this;
    if (tracer === undefined) return this.capture(promise, parent);
    if (!this.isInOverhead) handlers?.beforePromise(promise, parent, hook);
    const captured = this.capture(promise, parent);
    const span = captured ?? this.root;
    const open = span.nearestOpen();
    const tracing = tracer.tracingOf(open);
    if (parent === undefined) {
      if (tracing) tracer.notePromise(tracing, hook, promise);
      return captured;
    }
    if (open.awaitsSince === NEVER) open.awaitsSince = this.turn.number;
    const pending = tracing
      ? tracer.forAwait(tracing, span, hook, promise, parent)
      : this.untracedOf(span);
    if (handlers?.starting !== undefined) handlers.afterAwait();
    return pending;
  }

  noteTimer(timer: Timer): void {
    this.current.nearestOpen().progress?.noteTimer(timer);
  }

  enterTurn(context: Context | undefined, cause: Cause, woke?: number): void {
    const span = this.takeUp(context);
    this.beginTurn(now(), span.nearestOpen(), cause, woke);
    if (this.resumed !== undefined) this.log.addCallback(this.resumed);
    this.depth = 1;
    this.current = span;
    this.run = ++this.runs;
    if (this.log.isDue) this.replay();
  }

  enter(key: unknown, context: Context | undefined): void {
    const { current, run, resumed } = this;
    if (this.depth++ > 0) this.interrupted.push({ key, current, run, resumed });
    const span = (this.current = this.takeUp(context));
    this.run = ++this.runs;
    if (this.isResting) this.wake(now());
    if (span !== this.owner) this.follow();
  }

  enterReaction(promise: object, context: Context | undefined): void {
    this.enter(promise, context);
    const { resumed } = this;
    if (resumed === undefined) return;
    resumed.isOver = true;
    if (resumed.turn !== this.turn.number) this.log.addResume(resumed);
  }

  exit(key: unknown, isFollowed: boolean): void {
    if (this.handlers?.starting !== undefined) this.handlers.beforeExit();
    if (this.depth > 1 && this.exitInner(key)) return;
    this.depth = 0;
    this.current = this.root;
    this.resumed = undefined;
    this.run = ++this.runs;
    if (isFollowed) return;
    this.restingSince = now();
    this.isResting = true;
  }

  fallAsleep(hook: unknown): void {
    if (this.depth === 0) this.outsideCallbacks();
    const context = this.captureForCallback(hook, false);
    this.log.addSleep(true, context instanceof Pending ? context : undefined, now());
  }

  wakeUp(): void {
    this.log.addSleep(false, undefined, now());
  }

  /** The program's own code enters or leaves a span. */
  switchTo(span: Span): void {
    if (this.depth === 0) this.outsideCallbacks();
    this.current = span;
    if (span !== this.owner) this.follow();
  }

  /** For the program's code that runs in no callback that we know of, such as a main script. */
  outsideCallbacks(): void {
    if (this.isResting) this.wake(now(), true);
    if (!this.expectsReturn) this.expectReturn();
  }

  /** Has the log's events turned into figures, in time that is no span's. */
  replay(): void {
    this.asOverhead(this.log.replay);
  }

  /** Runs long work of ours, which may come between any two statements, or between two turns. */
  asOverhead<Result>(work: () => Result): Result {
    if (this.isInOverhead) return work();
    // The log must hold the times of one clock, and on a stub our work takes none.
    if (isClockDisplaced()) return uninterrupted(work);
    const { isResting } = this;
    holdInterrupts();
    try {
      this.isInOverhead = true;
      if (isResting) this.wake(now(), true);
      if (this.isOn) this.log.addOurs(now());
      return work();
    } finally {
      this.isInOverhead = false;
      this.endOverhead(isResting);
    }
  }

  private capture(promise: object | undefined, parent: object | undefined): Span | undefined {
    const { current } = this;
    const span = current.nearestOpen();
    if (span === this.root) return undefined;
    const { guesses } = span;
    if (guesses === undefined || guesses.run !== this.run) return current;
    return span.step(guesses.see(promise, parent));
  }

  private untracedOf(span: Span): Pending {
    const { untraced } = this;
    const { number } = this.turn;
    if (untraced !== undefined && untraced.span === span && untraced.turn === number)
      return untraced;
    return (this.untraced = new Pending(span, number, 0));
  }

  /** Returns the span of a callback or a reaction that is about to run. */
  private takeUp(context: Context = this.root): Span {
    if (context instanceof Pending) return (this.resumed = context).span;
    this.resumed = undefined;
    return context;
  }

  private endOverhead(wasResting: boolean): void {
    try {
      const time = now();
      if (this.isOn) this.log.addSwitch(this.owner, time, time);
      this.restingSince = time;
      this.isResting = wasResting;
    } finally {
      releaseInterrupts();
    }
  }

  private follow(): void {
    const span = this.current.nearestOpen();
    if (span === this.owner) return;
    if (this.isOn) {
      const time = now();
      this.log.addSwitch(span, time, time);
      if (this.owner.request !== undefined) this.owner.noteFlow(time);
    }
    this.owner = span;
  }

  /** Code runs again after the last callback's end. It is in a new turn if a promise was settled from outside. */
  private wake(time: number, isOutside = false): void {
    if (time - this.restingSince > REST_MS || isOutside) this.leaveGapOut(time);
    this.isResting = false;
  }

  private leaveGapOut(time: number): void {
    const { root, restingSince } = this;
    if (time - restingSince > REST_MS && this.idle?.hasSlept())
      return this.beginTurn(time, root, UNKNOWN_CAUSE, undefined, false);
    this.log.addSwitch(root, restingSince, time);
    if (this.owner.request !== undefined) this.owner.noteFlow(restingSince);
    this.owner = root;
  }

  private beginTurn(
    time: number,
    owner: Span,
    cause: Cause,
    woke?: number,
    isCallback = true,
  ): void {
    const { turn, idle } = this;
    const restedFrom = this.isResting ? this.restingSince : time;
    if (idle !== undefined && (idle.isSampled || this.tracer !== undefined))
      correctIdleTime(time - restedFrom, idle);
    turn.number++;
    turn.began = time;
    turn.cause = cause;
    turn.woke = woke ?? turn.number;
    this.log.addTurn(owner, turn, restedFrom, time, isCallback);
    if (this.owner.request !== undefined) this.owner.noteFlow(restedFrom);
    this.owner = owner;
    this.isResting = false;
  }

  /** A `vm` timeout cuts callbacks off without their exits. Returns false if `key` is the outermost's. */
  private exitInner(key: unknown): boolean {
    for (let outer; (outer = this.interrupted.pop());) {
      this.depth--;
      if (outer.key !== key) continue;
      this.current = outer.current;
      this.run = outer.run;
      this.resumed = outer.resumed;
      this.follow();
      return true;
    }
    return false;
  }

  /** No hook tells when a main script has returned, but a microtask comes straight after, inside nothing. */
  private expectReturn(): void {
    const { current, tracer } = this;
    // Its promises are no part of the program's work.
    this.current = this.root;
    this.tracer = undefined;
    this.expectsReturn = true;
    void this.afterReturn();
    this.current = current;
    this.tracer = tracer;
  }

  private async afterReturn(): Promise<void> {
    await undefined;
    this.expectsReturn = false;
    if (this.depth > 1) this.depth = 1;
    this.interrupted.length = 0;
    this.current = this.root;
    this.run = ++this.runs;
  }
}
