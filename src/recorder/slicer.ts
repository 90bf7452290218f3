/** Reads the log: it gives each span a node, cuts the thread's time into slices, and hands those to the consumers. */

import { elapsed } from '../core/clock.js';
import { NODE } from '../tree/figures.js';
import type { Call, CallNode } from './calls/call.js';
import type { Calls } from './calls/calls.js';
import { SpanRecord } from './calls/span-record.js';
import type { EventReader } from './event-log.js';
import type { Slice, SliceConsumer, SpanConsumer, Turn } from './slice.js';
import type { Guess } from './spans/parent-guesses.js';
import type { Pending } from './spans/pending.js';
import type { Span } from './spans/span.js';

const { guesses: GUESSES, uncertain: UNCERTAIN } = NODE.at;

/** What a request is called while it is under way. */
const UNANSWERED = { scope: 'http', name: '(unanswered)' };

export interface Consumer extends SliceConsumer, SpanConsumer {
  /** Its root span has ended. */
  callStops(call: Call): void;
}

export class Slicer implements EventReader {
  /** Stands for what is outside any span. Every open span is its child. */
  readonly root: SpanRecord;
  private readonly slice: Slice;
  /** Stands for each span that is a single event. */
  private readonly anyLeaf: SpanRecord;
  /** Without hooks there are no slices. */
  private isSlicing = false;

  constructor(
    root: Span,
    turn: Turn,
    private readonly calls: Calls,
    private readonly consumer: Consumer,
  ) {
    this.root = root.record = new SpanRecord(root, calls.outside.root);
    this.anyLeaf = new SpanRecord(root, calls.outside.root);
    this.slice = {
      span: this.root,
      from: 0,
      until: 0,
      turn,
      isOurs: false,
      sleep: undefined,
      isCallback: false,
      callback: undefined,
      resumed: undefined,
      resumedLast: undefined,
      resumedAt: undefined,
    };
  }

  /** The latest time in the log so far. */
  get latest(): number {
    return this.slice.from;
  }

  rest(from: number): void {
    this.cut(from);
  }

  turn(owner: Span, isCallback: boolean): void {
    const { slice } = this;
    const { turn } = slice;
    // A `vm` timeout may have cut a sleep off.
    slice.sleep = undefined;
    turn.restedFrom = this.isSlicing && slice.from < turn.began ? slice.from : turn.began;
    this.consumer.beginTurn(turn);
    this.begin(owner, turn.began);
    slice.isCallback = isCallback;
  }

  callback(callback: Pending): void {
    this.slice.callback = callback;
  }

  switch(owner: Span, until: number, from: number): void {
    this.cut(until);
    this.begin(owner, from);
  }

  hooksOff(outside: Span, time: number): void {
    this.switch(outside, time, time);
    this.isSlicing = false;
  }

  ours(from: number): void {
    this.cut(from);
    this.slice.isOurs = true;
  }

  sleep(isAsleep: boolean, at: Pending | undefined, now: number): void {
    this.cut(now);
    this.slice.sleep = isAsleep ? { at, isCounted: false } : undefined;
  }

  resume(promise: Pending): void {
    const { slice } = this;
    slice.resumed ??= promise;
    if (promise.trace === undefined) return;
    slice.resumedAt ??= promise.stack;
    slice.resumedLast = promise;
  }

  open(span: Span, caller: Span | undefined, now: number, onParentsClock: number): void {
    const { root, calls } = this;
    this.cut(now);
    const parent = caller === undefined ? root : this.recordOf(caller);
    const { node: above } = parent;
    let record: SpanRecord;
    if (parent !== root)
      record = new SpanRecord(span, above.nodeFor(span.name, above.call), parent);
    else if (caller) record = new SpanRecord(span, calls.begin(span.name, span.name, now).root);
    else record = new SpanRecord(span, calls.begin(UNANSWERED, undefined, now).root);
    if (parent === root) calls.underWay.add(record.node.call, span);
    this.consumer.spanBegins(record, parent, now);
    record.count(1);
    root.childBegins(now);
    if (parent !== root) parent.childBegins(onParentsClock);
    this.slice.span = span.record = record;
  }

  close(
    span: Span,
    next: Span,
    now: number,
    onParentsClock: number,
    begin: number,
    end: number,
  ): void {
    const { root, consumer } = this;
    const record = this.recordOf(span);
    this.cut(now);
    this.slice.span = this.recordOf(next);
    if (record === root) return;
    span.record = undefined;
    const { isRoot, parent, node } = record;
    if (isRoot) node.call.name = span.name;
    else if (span.name !== record.name) record.rename(span.name);
    consumer.spanEnds(record, now);
    const duration = record.end(begin, end);
    root.childEnds(now);
    if (isRoot) {
      consumer.callStops(node.call);
      this.calls.end(node.call, duration, span.abandonedAt === undefined);
    } else if (parent?.isOpen) parent.childEnds(onParentsClock);
    else record.skipEndedParents();
  }

  /** It is one slice of its parent's time, and needs no record unless more depends on it. */
  leaf(span: Span, caller: Span, begin: number, end: number): void {
    const { slice, anyLeaf } = this;
    const parent = this.recordOf(caller);
    const { node: above } = parent;
    const duration = elapsed(begin, end);
    const isRoot = parent === this.root;
    const node = isRoot
      ? this.calls.forLeaf(span.name, duration)?.root
      : above.nodeFor(span.name, above.call);
    if (node === undefined || node.open > 0 || span.count !== undefined) {
      this.open(span, caller, begin, begin);
      return this.close(span, caller, end, end, begin, end);
    }
    this.cut(begin);
    anyLeaf.node = node;
    slice.span = anyLeaf;
    this.cut(end);
    slice.span = parent;
    node.addCall(duration, 0, true);
    if (isRoot) this.consumer.callStops(node.call);
    parent.childBegins(begin);
    parent.childEnds(end);
  }

  guess(guess: Guess, span: Span): void {
    const { node } = this.recordOf(span);
    guess.node = node;
    node.values[GUESSES]++;
  }

  verdict({ node, isRight }: Guess): void {
    const { values } = node as CallNode;
    values[GUESSES]--;
    if (!isRight) values[UNCERTAIN] = 1;
    (node as CallNode).markChanged();
  }

  private recordOf(span: Span): SpanRecord {
    return (span.record as SpanRecord | undefined) ?? this.root;
  }

  private begin(owner: Span, from: number): void {
    const { slice } = this;
    slice.span = this.recordOf(owner);
    slice.from = this.isSlicing && from < slice.from ? slice.from : from;
    this.isSlicing = true;
    slice.isOurs = false;
  }

  /** Ends the slice, and begins one of the same span. */
  private cut(time: number): void {
    const { slice } = this;
    if (!this.isSlicing) return;
    // An interrupt may have come between a reading of the clock and its event.
    slice.until = time > slice.from ? time : slice.from;
    this.consumer.take(slice);
    slice.from = slice.until;
    slice.isCallback = false;
    slice.callback = slice.resumed = slice.resumedLast = slice.resumedAt = undefined;
  }
}
