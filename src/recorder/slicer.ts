/**
 * Follows the thread from callback to callback, and cuts its time into slices. It knows whose work is
 * running, and the present turn. A callback of the span that ran last only lengthens that span's slice.
 */

import type { Follower } from '#platform/callbacks/hooks';
import { idleCounter } from '#platform/callbacks/idle';
import { holdInterrupts, releaseInterrupts } from '#platform/ending/interrupts';
import { now } from '#platform/realm/globals';
import { UNKNOWN_CAUSE, type Cause } from '../platform/cause.js';
import { Await, REST_MS, type Slice, type SliceConsumer, type Turn } from './slice.js';
import type { Context, Span } from './spans/span.js';

/** What a callback inside another has interrupted. */
interface Interrupted {
  key: unknown;
  context: Context;
  run: number;
}

/** Gives a sample of the awaits a stack trace. Our frames end with `hook`. */
export interface AwaitTracer {
  trace(span: Span, context: Context, turn: number, hook: unknown): Await | undefined;
}

export class Slicer implements Follower<Context, Await> {
  /** Whose work is running. New spans, callbacks and promises belong to it. */
  context: Context;
  /** The number of the synchronous stretch under way. */
  run = 0;
  /** How many callbacks are running, one inside the other. */
  depth = 0;
  /** Whether the thread may be between two callbacks, since `restingSince`. */
  isResting = false;
  /** Whether hooks tell it of callbacks. Without them it cuts no slices. */
  isOn = false;
  /** Set while waits are recorded. */
  tracer: AwaitTracer | undefined = undefined;
  readonly turn: Turn = {
    number: 0,
    restedFrom: now(),
    began: now(),
    cause: UNKNOWN_CAUSE,
    woke: 0,
  };
  /** The one under way. */
  readonly slice: Slice;
  private restingSince = now();
  private runs = 0;
  private readonly interrupted: Interrupted[] = [];
  /** The awaits of one slice that have no stack trace share this. */
  private untraced: Await | undefined = undefined;
  private expectsReturn = false;

  /** `root` stands for what is outside any span. */
  constructor(
    private readonly root: Span,
    private readonly consumer: SliceConsumer,
  ) {
    this.context = root;
    this.slice = {
      span: root,
      from: now(),
      until: now(),
      turn: this.turn,
      isOurs: false,
      isCallback: false,
      hasAwaited: false,
      resumed: undefined,
      resumedAt: undefined,
    };
  }

  /** The hooks have been set. */
  start(time: number): void {
    if (this.isOn) return;
    this.isOn = true;
    this.isResting = false;
    this.slice.from = time;
    this.beginTurn(time, UNKNOWN_CAUSE);
    this.expectReturn();
  }

  /** The hooks have been taken off. */
  stop(): void {
    this.cut(now());
    this.beginTurn(now(), UNKNOWN_CAUSE);
    this.isOn = this.isResting = false;
    this.context = this.slice.span = this.root;
    this.depth = this.interrupted.length = 0;
  }

  capture(promise?: object, parent?: object): Context | undefined {
    const span = this.context.nearestOpen();
    if (span === this.root) return undefined;
    const { guesses } = span;
    if (guesses === undefined || guesses.run !== this.run) return this.context;
    return span.step(guesses.see(promise, parent));
  }

  captureForPromise(
    promise: object,
    parent: object | undefined,
    hook: unknown,
  ): Context | Await | undefined {
    const context = this.capture(promise, parent);
    if (parent === undefined || this.tracer === undefined) return context;
    this.slice.hasAwaited = true;
    const own = context ?? this.root;
    const { number } = this.turn;
    const traced = this.tracer.trace(this.slice.span, own, number, hook);
    if (traced !== undefined) return traced;
    if (this.untraced?.context !== own) this.untraced = new Await(own, number, 0, undefined);
    return this.untraced;
  }

  enterTurn(context: Context = this.root, cause: Cause, woke?: number): void {
    holdInterrupts();
    try {
      this.depth = 1;
      this.context = context;
      this.run = ++this.runs;
      this.beginTurn(now(), cause, woke);
      this.slice.span = context.nearestOpen();
      this.slice.isCallback = true;
    } finally {
      releaseInterrupts();
    }
  }

  enter(key: unknown, context: Context = this.root): void {
    if (this.depth++ > 0) this.interrupted.push({ key, context: this.context, run: this.run });
    this.context = context;
    this.run = ++this.runs;
    if (this.isResting) this.goOn(now());
    else if (context !== this.slice.span) this.follow();
  }

  enterReaction(promise: object, stamp: Context | Await | undefined): void {
    if (!(stamp instanceof Await)) return this.enter(promise, stamp);
    this.enter(promise, stamp.context);
    if (stamp.turn === this.turn.number) return;
    this.slice.resumed ??= stamp;
    this.slice.resumedAt ??= stamp.stack;
  }

  exit(key: unknown, isFollowed: boolean): void {
    if (this.depth > 1 && this.exitInner(key)) return;
    this.depth = 0;
    this.context = this.root;
    this.run = ++this.runs;
    if (!isFollowed) this.rest(now());
  }

  /** The program's own code enters or leaves a span. */
  switchTo(context: Context): void {
    if (this.depth === 0 && !this.expectsReturn) this.expectReturn();
    this.context = context;
    if (context.nearestOpen() !== this.slice.span) this.follow();
  }

  /** Ends the slice, and begins one of the same span. The caller holds interrupts off. */
  cut(time: number): void {
    if (this.isResting) this.wake(time);
    this.emit(time);
  }

  /** Runs long work of ours, which may come between any two statements, or between two turns. */
  apart<Result>(work: () => Result): Result {
    const { slice, isResting } = this;
    if (slice.isOurs) return work();
    holdInterrupts();
    try {
      this.cut(now());
      slice.isOurs = true;
      return work();
    } finally {
      const time = now();
      this.emit(time);
      slice.isOurs = false;
      if (isResting) this.rest(time);
      releaseInterrupts();
    }
  }

  /** A tick or a microtask begins, and the last callback may have ended long ago. */
  private goOn(time: number): void {
    if (time - this.restingSince <= REST_MS) this.isResting = false;
    if (this.isResting || this.context.nearestOpen() !== this.slice.span) this.handOver(time);
  }

  private follow(): void {
    if (this.context.nearestOpen() !== this.slice.span) this.handOver(this.isOn ? now() : NaN);
  }

  private handOver(time: number): void {
    holdInterrupts();
    try {
      this.cut(time);
      this.slice.span = this.context.nearestOpen();
    } finally {
      releaseInterrupts();
    }
  }

  private rest(time: number): void {
    this.restingSince = time;
    this.isResting = true;
  }

  /** Code runs that no callback has begun, such as that after a promise which was settled from outside. */
  private wake(time: number): void {
    const { restingSince } = this;
    if (time - restingSince > REST_MS && idleCounter()?.hasSlept())
      this.beginTurn(time, UNKNOWN_CAUSE);
    else this.skipGap(time);
    this.slice.span = this.root;
  }

  private skipGap(time: number): void {
    this.emit(this.isResting ? this.restingSince : time);
    this.isResting = false;
    this.slice.from = time;
  }

  private beginTurn(time: number, cause: Cause, woke?: number): void {
    const { turn } = this;
    const restedFrom = this.isResting ? this.restingSince : time;
    this.skipGap(time);
    turn.number++;
    turn.restedFrom = restedFrom;
    turn.began = time;
    turn.cause = cause;
    turn.woke = woke ?? turn.number;
    this.consumer.beginTurn(turn);
  }

  private emit(time: number): void {
    if (!this.isOn) return;
    const { slice } = this;
    // An interrupt may have cut it after the time was read.
    slice.until = time > slice.from ? time : slice.from;
    this.consumer.take(slice);
    slice.from = slice.until;
    slice.isCallback = false;
    if (this.tracer === undefined) return;
    slice.hasAwaited = false;
    slice.resumed = slice.resumedAt = this.untraced = undefined;
  }

  /** A `vm` timeout cuts callbacks off without their exits. Returns false if `key` is the outermost's. */
  private exitInner(key: unknown): boolean {
    for (let outer; (outer = this.interrupted.pop());) {
      this.depth--;
      if (outer.key !== key) continue;
      this.context = outer.context;
      this.run = outer.run;
      this.follow();
      return true;
    }
    return false;
  }

  /** No hook tells when a main script has returned, but a microtask comes straight after, inside nothing. */
  private expectReturn(): void {
    const { context, tracer } = this;
    // Its promises are no part of the program's work.
    this.context = this.root;
    this.tracer = undefined;
    this.expectsReturn = true;
    void this.afterReturn();
    this.context = context;
    this.tracer = tracer;
  }

  private async afterReturn(): Promise<void> {
    await undefined;
    this.expectsReturn = false;
    if (this.depth > 1) this.depth = 1;
    this.interrupted.length = 0;
    this.context = this.root;
    this.run = ++this.runs;
  }
}
