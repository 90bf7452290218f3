/**
 * Charges the time between a span's slices to whatever let it go on.
 *
 * A span goes on when a promise that it made in an earlier turn has its reaction. A mere callback is no
 * sure sign of that, as a pool's socket or a heartbeat calls back for ever in the span that made it. Only
 * a span that has never used a promise goes by all of its callbacks. The time outside any span is treated
 * as one more span, which waits between turns.
 */

import { clock } from '../../core/clock.js';
import { UNKNOWN_CAUSE, type Cause } from '../../platform/cause.js';
import { LINE, NODE, WAIT } from '../../tree/figures.js';
import { Stacks } from '../../tree/stacks.js';
import { isLoopMark, waitOf } from '../../tree/wait.js';
import type { SpanRecord } from '../calls/span-record.js';
import type { Slice, SliceConsumer, SpanConsumer, Turn } from '../slice.js';
import type { Pending } from '../spans/pending.js';
import { NEVER } from '../spans/span.js';
import { weightWithoutAwait } from '../spans/tracer.js';
import { MAX_CALLBACKS, waitsBefore, type CalledBack } from './callbacks.js';
import { Connections } from './connections.js';
import { LingerWatch } from './linger.js';
import { ThreadPool } from './thread-pool.js';
import { ThreadWork } from './thread-work.js';
import { Waiter } from './waiter.js';

/** A span whose child has ended goes on within this, unless it waits for something else too. */
const HANDOVER_MS = 0.2;
/** How many of a span's ancestors are asked whether it had company. */
const COMPANY_LEVELS = 4;
const { count: COUNT, time: TIME, queued: QUEUED, behind: BEHIND, shared: SHARED } = WAIT.at;
const { flowing: FLOWING, opened: OPENED, unsampled: UNSAMPLED, serial: SERIAL } = WAIT.at;

/** Whether a span asked for something only when its wait before had ended, or while that was under way. */
type Order = 'serial' | 'parallel' | 'unknown';

export class WaitWatch implements SliceConsumer, SpanConsumer {
  private readonly outside: Waiter;
  private readonly connections = new Connections();
  private readonly threadPool = new ThreadPool();
  private readonly linger = new LingerWatch(this.connections);
  private readonly work: ThreadWork;
  /** Those of the wait that is being charged. */
  private readonly figures = WAIT.blank();
  /** What a server waits for outside its spans is work to come, and no step of a task. */
  private isServer = false;

  constructor(
    private readonly root: SpanRecord,
    private readonly turn: Turn,
  ) {
    this.outside = root.waiter = new Waiter(-1, NaN, root.span);
    this.work = new ThreadWork(turn.began);
  }

  /** The wait outside any span that has not ended yet. */
  get pendingOutside(): number {
    return this.outside.pending;
  }

  forgetOutside(): void {
    this.outside.pending = 0;
  }

  /** The thread is about to exit. */
  threadEnds(): void {
    const { root, outside } = this;
    if (outside.callbacks) this.endAtLastCallback(root, outside);
    const left = this.linger.take();
    if (!left) return;
    const wait = waitOf(root.node, left.cause.kind, this.connections.peerOf(left.cause));
    wait.lingered += left.time;
    wait.addLine(left.stack ?? [], LINE.load({ lingered: left.time }), 1);
    root.node.markChanged();
  }

  beginTurn(turn: Turn): void {
    const gap = turn.began - turn.restedFrom;
    this.work.beginTurn(turn);
    this.threadPool.beginTurn(turn);
    this.linger.beginTurn(turn);
    if (turn.cause.accepts) this.isServer = true;
    if (gap > 0 && !this.root.hasOpenChild) this.outside.pending += gap;
  }

  take(slice: Slice): void {
    const { span, from, until, callback } = slice;
    const { waiter } = span;
    this.linger.takeSlice(slice, !this.root.hasOpenChild);
    if (callback !== undefined && this.turn.cause.kind === 'threadpool')
      this.threadPool.jobCallsBack(callback.turn, from);
    if (waiter === undefined) return;
    const isOutside = waiter === this.outside;
    if (!isOutside) addPending(span, waiter, from);
    if (slice.isCallback && !this.turn.cause.repeats) this.callBack(span, waiter, callback, from);
    if (slice.resumed !== undefined) this.resume(span, waiter, slice.resumed, from);
    if (slice.resumedAt !== undefined) waiter.place(slice.resumedAt);
    if (isOutside) return;
    waiter.stopped = until - span.coveredUntil(until);
    if (waiter.turn !== this.turn.number && waiter.since >= 0) return;
    waiter.since = until;
    waiter.workThen = this.work.until(until);
  }

  spanBegins(record: SpanRecord, parent: SpanRecord, now: number): void {
    const { root, outside } = this;
    const { node, span } = record;
    const { count, tracing } = span;
    const hasOthers =
      parent === root
        ? count !== undefined && count.open++ > 0
        : node.open > 0 && parent.hasOpenChild;
    if (hasOthers) node.values[NODE.at.overlaps]++;
    // A clock of a timer's own says nothing of how long it waited.
    if (span.clock !== clock) return;
    const waiter = new Waiter(this.turn.number, now, record.parent?.waiter?.root ?? span);
    record.waiter = waiter;
    this.askerOf(record)?.childBegins(now);
    waiter.companyThen = this.companyOf(record, now);
    const origin = tracing?.origin?.filter((it) => !isLoopMark(it));
    if (origin) (node.origins ??= new Stacks()).add(origin, tracing!.weight);
    // A request that arrives ends the thread's wait.
    if (outside.pending > 0) this.finishPending(root, outside, now);
    (parent.waiter ?? outside).hadChild = true;
  }

  spanEnds(record: SpanRecord, now: number): void {
    const { waiter, span } = record;
    if (record.isRoot && span.count) span.count.open--;
    if (waiter === undefined) return;
    addPending(record, waiter, now);
    if (waiter.pending > 0) this.finishPending(record, waiter, now);
    waiter.place(span.tracing?.origin);
    this.askerOf(record)?.childEnds(now);
  }

  /** Whether it had used `await` or `then` before this turn, so that callbacks are no sure sign of its going on. */
  private awaits({ span: { awaitsSince } }: SpanRecord): boolean {
    return awaitsSince !== NEVER && awaitsSince < this.turn.number;
  }

  /** Whoever waits for a span. Of the roots, only a request that is sent has someone. */
  private askerOf({ parent, isRoot, name }: SpanRecord): Waiter | undefined {
    return isRoot && name.scope === 'http:client' ? this.outside : parent?.waiter;
  }

  private companyOf(record: SpanRecord, now: number): number {
    let time = 0;
    let span: SpanRecord | undefined = record;
    for (let level = 0; span !== undefined && level < COMPANY_LEVELS; level++) {
      time += this.askerOf(span)?.withSeveralUntil(now) ?? 0;
      span = span.parent;
    }
    return time;
  }

  private callBack(
    span: SpanRecord,
    waiter: Waiter,
    callback: Pending | undefined,
    now: number,
  ): void {
    const { turn } = this;
    const { tracing } = span.span;
    const cause = turn.woke > waiter.turn ? turn.cause : UNKNOWN_CAUSE;
    if (this.awaits(span)) {
      if (callback && waiter.pending > 0) this.noteCallback(span, waiter, callback, cause, now);
      return;
    }
    // A connection or a child calls back many times, and anything else once.
    const isOnce = callback !== undefined && cause.kind !== 'socket' && cause.kind !== 'process';
    const isSerial = callback?.turn === waiter.turn || (!isOnce && cause === waiter.endedBy);
    const order = isSerial ? 'serial' : isOnce ? 'parallel' : 'unknown';
    const weight = isOnce ? callback.weight : weightWithoutAwait(tracing);
    this.finish(span, waiter, cause, now, weight, order, callback?.turn);
    waiter.place(callback?.stack ?? tracing?.origin);
  }

  private noteCallback(
    span: SpanRecord,
    waiter: Waiter,
    callback: Pending,
    cause: Cause,
    now: number,
  ): void {
    const callbacks = (waiter.callbacks ??= []);
    const earlier = callbacks.findLast(({ turn }) => turn === callback.turn);
    const time = waiter.pending - (earlier?.waited ?? 0);
    callbacks.push({
      callback,
      cause,
      turn: this.turn.number,
      woke: this.turn.woke,
      sent: this.sentTo(cause),
      earlier,
      at: now,
      waited: waiter.pending,
      work: this.work.until(now),
      queued: this.threadPool.queueTime(cause, callback.turn, time, now),
      behind: this.work.behind(earlier?.work ?? waiter.workThen, time, now),
    });
    if (callbacks.length < MAX_CALLBACKS) return;
    if (earlier) this.endAtLastCallback(span, waiter);
    else callbacks.splice(0, MAX_CALLBACKS / 2);
  }

  private resume(
    span: SpanRecord,
    waiter: Waiter,
    { turn: made, weight }: Pending,
    now: number,
  ): void {
    const { turn } = this;
    if (waiter.turn === turn.number) return;
    // An immediate that the span itself set is no answer from whatever woke it before.
    const cause = made < turn.woke ? turn.cause : UNKNOWN_CAUSE;
    if (isHandover(waiter)) {
      waiter.turn = turn.number;
      waiter.callbacks = undefined;
      return;
    }
    const order = made >= waiter.turn ? 'serial' : 'parallel';
    const last = this.callbackOfTurn(waiter);
    const isSplit = last !== undefined && this.chargeCallbacks(span, waiter, waitsBefore(last));
    this.finish(span, waiter, cause, now, weight, order, last?.callback.turn ?? made);
    if (isSplit && last.callback.stack) waiter.place(last.callback.stack);
  }

  /** For time that no reaction has ended. Within a turn, it belongs to the wait before. */
  private finishPending(span: SpanRecord, waiter: Waiter, now: number): void {
    const { turn } = this;
    if (waiter.turn !== turn.number && !isHandover(waiter)) {
      const cause = turn.woke > waiter.turn ? turn.cause : UNKNOWN_CAUSE;
      const weight = weightWithoutAwait(span.span.tracing);
      const last = this.callbackOfTurn(waiter);
      if (last) this.chargeCallbacks(span, waiter, waitsBefore(last));
      this.finish(span, waiter, cause, now, weight, 'unknown', last?.callback.turn);
      if (last?.callback.trace) waiter.place(last.callback.stack);
      return;
    }
    const { kind, peer } = waiter.latest ?? UNKNOWN_CAUSE;
    const { values } = waitOf(span.node, kind, peer);
    values[TIME] += waiter.pending;
    values[BEHIND] += waiter.pending;
    span.node.markChanged();
    waiter.pending = 0;
  }

  private callbackOfTurn({ callbacks }: Waiter): CalledBack | undefined {
    const last = callbacks?.[callbacks.length - 1];
    return last?.turn === this.turn.number ? last : undefined;
  }

  /** For a span that goes from callback to callback, with no end in sight. */
  private endAtLastCallback(span: SpanRecord, waiter: Waiter): void {
    const last = waiter.callbacks!.at(-1)!;
    this.chargeCallbacks(span, waiter, [...waitsBefore(last), [last, 1]]);
    waiter.callbacks = undefined;
  }

  /** Takes the waits that these callbacks ended off the span's pending time. Returns whether there were any. */
  private chargeCallbacks(span: SpanRecord, waiter: Waiter, ends: [CalledBack, number][]): boolean {
    const { figures } = this;
    let charged = 0;
    for (const [{ callback, cause, sent, waited, queued, behind, at, work }, count] of ends) {
      const time = Math.min(waited - charged, waiter.pending);
      charged = waited;
      figures.fill(0);
      figures[COUNT] = count * waiter.countFor(cause, sent);
      figures[TIME] = time;
      figures[QUEUED] = Math.min(queued, time);
      figures[BEHIND] = Math.min(behind, time);
      figures[OPENED] = this.opens(waiter, cause, at - time);
      this.charge(span, waiter, cause, at, callback.weight, 'serial');
      if (callback.stack) waiter.place(callback.stack);
      waiter.pending -= time;
      waiter.since = at;
      waiter.workThen = work;
    }
    return ends.length > 0;
  }

  /** `askedIn` is the turn in which the span had asked for what has come now. */
  private finish(
    span: SpanRecord,
    waiter: Waiter,
    cause: Cause,
    now: number,
    weight: number,
    order: Order,
    askedIn = waiter.turn,
  ): void {
    const { connections, turn, figures } = this;
    const { call } = span.node;
    const time = waiter.pending;
    const isOutside = waiter === this.outside;
    figures.fill(0);
    figures[COUNT] = waiter.countFor(cause, this.sentTo(cause));
    figures[TIME] = time;
    waiter.pending = 0;
    waiter.turn = turn.number;
    waiter.hadChild = false;
    waiter.callbacks = undefined;
    if (isOutside && time === 0) return;

    figures[OPENED] = this.opens(waiter, cause, order === 'parallel' ? NaN : now - time);
    figures[BEHIND] = this.work.behind(waiter.workThen, time, now);
    if (cause.isShared) connections.describe(figures, turn, call, waiter.since, now);
    else figures[QUEUED] = this.threadPool.queueTime(cause, askedIn, time, now);
    if (order === 'parallel') {
      waiter.shareLatest();
      figures[WAIT.at.held] = 0;
    }
    this.charge(span, waiter, cause, now, weight, order);
  }

  private sentTo(cause: Cause): number {
    return cause === this.turn.cause ? this.turn.sent : -1;
  }

  /** 1 or 0. A span that has waited for a connection to be accepted does not count its first answer too. */
  private opens(waiter: Waiter, cause: Cause, since: number): number {
    const isCounted = waiter.hasConnected && !cause.connects;
    const isNew = cause.peer !== undefined && !isCounted && this.connections.isNew(cause, since);
    waiter.hasConnected = isNew && cause.connects === true;
    return Number(isNew);
  }

  /** Completes `figures`, and adds them to the span's node. */
  private charge(
    span: SpanRecord,
    waiter: Waiter,
    cause: Cause,
    now: number,
    weight: number,
    order: Order,
  ): void {
    const { figures } = this;
    const isOutside = waiter === this.outside;
    const { flowsSince = now } = waiter.root;
    const company = this.companyOf(span, now);
    figures[SHARED] = Math.min(Math.max(company - waiter.companyThen, 0), figures[TIME]);
    figures[FLOWING] = Math.min(Math.max(now - flowsSince, 0), figures[TIME]);
    waiter.companyThen = company;
    // Outside any span, the thread itself waits, and nothing is ahead of it.
    if (isOutside) figures[QUEUED] = figures[BEHIND] = 0;
    if (weight !== 1) figures[UNSAMPLED] = figures[COUNT];
    if (order === 'serial' && !(isOutside && this.isServer)) figures[SERIAL] = figures[COUNT];
    const wait = waitOf(span.node, cause.kind, this.connections.peerOf(cause));
    WAIT.add(wait.values, figures);
    waiter.noteWait(wait, figures, weight);
    span.node.markChanged();
  }
}

/** The span runs again, or ends. */
function addPending(span: SpanRecord, waiter: Waiter, now: number): void {
  const stopped = now - span.coveredUntil(now);
  if (stopped > waiter.stopped) waiter.pending += stopped - waiter.stopped;
}

const isHandover = ({ hadChild, pending }: Waiter): boolean => hadChild && pending < HANDOVER_MS;
