/**
 * What the hooks and the spans have seen, and nobody has worked out yet. A server runs so much code for
 * one request that ours would be out of the processor's caches each time. So the hooks only add to this log,
 * and the rest of the recorder runs in batches.
 */

import type { Waking } from '../platform/cause.js';
import { noteMiss } from '../platform/guard.js';
import { blankTurn } from './slice.js';
import type { Guess, GuessLog } from './spans/parent-guesses.js';
import type { Pending } from './spans/pending.js';
import type { Span } from './spans/span.js';

/** It is replayed at the next good moment once it has this many events, and anywhere once it is full. */
const BATCH = 512;
const CAPACITY = 1024;
/** The most objects and numbers that an event has. */
const OBJECTS = 2;
const NUMBERS = 6;

const TURN = 0;
const TURN_WITHOUT_CALLBACK = 1;
const SWITCH = 2;
const OURS = 3;
const CALLBACK = 4;
const RESUME = 5;
const OPEN = 6;
const CLOSE = 7;
const LEAF = 8;
const GUESS = 9;
const VERDICT = 10;
const SLEEP = 11;
const HOOKS_OFF = 12;

/** Gets the events in their order. The log's `add…` methods say what each means. */
export interface EventReader {
  /** The turn before has ended. */
  rest(from: number): void;
  turn(owner: Span, isCallback: boolean): void;
  switch(owner: Span, until: number, from: number): void;
  hooksOff(outside: Span, time: number): void;
  ours(from: number): void;
  sleep(isAsleep: boolean, at: Pending | undefined, now: number): void;
  callback(callback: Pending): void;
  resume(promise: Pending): void;
  open(span: Span, parent: Span | undefined, now: number, onParentsClock: number): void;
  close(
    span: Span,
    next: Span,
    now: number,
    onParentsClock: number,
    begin: number,
    end: number,
  ): void;
  leaf(span: Span, parent: Span, begin: number, end: number): void;
  guess(guess: Guess, span: Span): void;
  verdict(guess: Guess): void;
}

export class EventLog implements GuessLog {
  reader!: EventReader;
  private readonly kinds = new Uint8Array(CAPACITY);
  private readonly objects = new Array<unknown>(OBJECTS * CAPACITY).fill(undefined);
  private readonly numbers = new Float64Array(NUMBERS * CAPACITY);
  private length = 0;
  private replayed = 0;
  /** The turn of the events that are being read. */
  readonly turn = blankTurn();

  /** `onFull` must `replay` it. */
  constructor(private readonly onFull: () => void) {}

  get isDue(): boolean {
    return this.length >= BATCH;
  }

  /** The thread has rested, and `owner` has the first slice of a new turn. A turn may begin with no callback, when native code settles a promise. */
  addTurn(
    owner: Span,
    { number, cause, woke }: Waking,
    restedFrom: number,
    began: number,
    isCallback: boolean,
  ): void {
    const at = this.add(isCallback ? TURN : TURN_WITHOUT_CALLBACK, owner, cause);
    const { numbers } = this;
    numbers[at] = number;
    numbers[at + 1] = woke;
    numbers[at + 2] = cause.sent ?? -1;
    numbers[at + 3] = restedFrom;
    numbers[at + 4] = began;
    numbers[at + 5] = cause.received ?? 0;
  }

  /** One slice ends, and one of `owner` begins. */
  addSwitch(owner: Span, until: number, from: number): void {
    const at = this.add(SWITCH, owner, undefined);
    this.numbers[at] = until;
    this.numbers[at + 1] = from;
  }

  /** There are no slices until the next turn. */
  addHooksOff(outside: Span, time: number): void {
    this.numbers[this.add(HOOKS_OFF, outside, undefined)] = time;
  }

  /** Work of ours interrupts the owner, until the next switch. */
  addOurs(from: number): void {
    this.numbers[this.add(OURS, undefined, undefined)] = from;
  }

  /** The thread enters `Atomics.wait`, at a line that may be known, or leaves it. */
  addSleep(isAsleep: boolean, at: Pending | undefined, now: number): void {
    this.numbers[this.add(SLEEP, isAsleep, at)] = now;
  }

  /** What the callback of the turn that has just begun carries. */
  addCallback(callback: Pending): void {
    this.add(CALLBACK, callback, undefined);
  }

  /** A promise of an earlier turn has its reaction. */
  addResume(promise: Pending): void {
    this.add(RESUME, promise, undefined);
  }

  /** A request has no parent, and no name until it ends. */
  addOpen(span: Span, parent: Span | undefined, now: number, onParentsClock: number): void {
    const at = this.add(OPEN, span, parent);
    this.numbers[at] = now;
    this.numbers[at + 1] = onParentsClock;
  }

  /** `begin` and `end` are on the span's own clock, and `next` has the slice that follows. */
  addClose(
    span: Span,
    next: Span,
    now: number,
    onParentsClock: number,
    begin: number,
    end: number,
  ): void {
    const at = this.add(CLOSE, span, next);
    const { numbers } = this;
    numbers[at] = now;
    numbers[at + 1] = onParentsClock;
    numbers[at + 2] = begin;
    numbers[at + 3] = end;
  }

  /** A span that ends before anything else has happened is one event. Returns false for any other. */
  closeAsLeaf(span: Span, parent: Span, begin: number, end: number): boolean {
    const { objects, numbers, kinds } = this;
    const last = this.length - 1;
    if (last < this.replayed || kinds[last] !== OPEN || numbers[NUMBERS * last] !== begin)
      return false;
    if (objects[OBJECTS * last] !== span || objects[OBJECTS * last + 1] !== parent) return false;
    kinds[last] = LEAF;
    numbers[NUMBERS * last + 1] = end;
    return true;
  }

  addGuess(guess: Guess, span: Pick<Span, 'name'>): void {
    this.add(GUESS, guess, span);
  }

  addVerdict(guess: Guess): void {
    this.add(VERDICT, guess, undefined);
  }

  /** Interrupts must be held off. An error, as near the end of the stack, costs one event. */
  readonly replay = (): void => {
    try {
      while (this.replayed < this.length) this.read(this.replayed++);
      this.length = this.replayed = 0;
    } catch (error) {
      noteMiss('the call tree', error);
    }
  };

  /** Returns where the event's numbers go. Nothing is called between this and their writing, so no interrupt can come. */
  private add(kind: number, first: unknown, second: unknown): number {
    if (this.length === CAPACITY) this.makeRoom();
    const index = this.length++;
    this.kinds[index] = kind;
    this.objects[OBJECTS * index] = first;
    this.objects[OBJECTS * index + 1] = second;
    return NUMBERS * index;
  }

  private makeRoom(): void {
    this.onFull();
    if (this.length === CAPACITY) this.length = this.replayed = 0;
  }

  private read(index: number): void {
    const { reader, objects, numbers: n, turn } = this;
    const kind = this.kinds[index];
    const first = objects[OBJECTS * index] as never;
    const second = objects[OBJECTS * index + 1] as never;
    objects[OBJECTS * index] = objects[OBJECTS * index + 1] = undefined;
    const at = NUMBERS * index;
    switch (kind) {
      case LEAF:
        return reader.leaf(first, second, n[at], n[at + 1]);
      case OPEN:
        return reader.open(first, second, n[at], n[at + 1]);
      case CLOSE:
        return reader.close(first, second, n[at], n[at + 1], n[at + 2], n[at + 3]);
      case SWITCH:
        return reader.switch(first, n[at], n[at + 1]);
      case CALLBACK:
        return reader.callback(first);
      case RESUME:
        return reader.resume(first);
      case HOOKS_OFF:
        return reader.hooksOff(first, n[at]);
      case OURS:
        return reader.ours(n[at]);
      case SLEEP:
        return reader.sleep(first, second, n[at]);
      case GUESS:
        return reader.guess(first, second);
      case VERDICT:
        return reader.verdict(first);
      default:
        reader.rest(n[at + 3]);
        turn.cause = second;
        turn.number = n[at];
        turn.woke = n[at + 1];
        turn.sent = n[at + 2];
        turn.restedFrom = n[at + 3];
        turn.began = n[at + 4];
        turn.received = n[at + 5];
        return reader.turn(first, kind === TURN);
    }
  }
}
