/**
 * Tells when a span's wait has ended, and what ended it. `meter.ts` then works out its figures.
 *
 * A span goes on when a promise that it made in an earlier turn has its reaction. A mere callback is no
 * sure sign of that, as a pool's socket or a heartbeat calls back for ever in the span that made it. Only
 * a span that has never used a promise goes by all of its callbacks. The time outside any span is treated
 * as one more span, which waits between turns.
 */

import { clock } from '../../core/clock.js';
import { UNKNOWN_CAUSE } from '../../platform/cause.js';
import { LINE, NODE, WAIT } from '../../tree/figures.js';
import { Stacks } from '../../tree/stacks.js';
import { isLoopMark, waitOf } from '../../tree/wait.js';
import type { SpanRecord } from '../calls/span-record.js';
import type { Slice, SliceConsumer, SpanConsumer, Turn } from '../slice.js';
import type { Pending } from '../spans/pending.js';
import { NEVER } from '../spans/span.js';
import { weightWithoutAwait } from '../spans/tracer.js';
import { firstSetIn, waitsBefore, type CalledBack } from './callbacks.js';
import { isHandler } from '../../tree/handlers.js';
import { LingerWatch } from './linger.js';
import { WaitMeter } from './meter.js';
import { Waiter } from './waiter.js';

/** A span whose child has ended goes on within this, unless it waits for something else too. */
const HANDOVER_MS = 0.2;

export class WaitWatch implements SliceConsumer, SpanConsumer {
  private readonly outside: Waiter;
  private readonly meter: WaitMeter;
  private readonly linger: LingerWatch;
  /** The first turn since a handler was last called. */
  private firstUncalled = 0;

  constructor(
    private readonly root: SpanRecord,
    private readonly turn: Turn,
  ) {
    this.outside = root.waiter = new Waiter(-1, NaN, root.span);
    this.meter = new WaitMeter(this.outside, turn);
    this.linger = new LingerWatch(this.meter.connections);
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
    if (outside.callbacks) this.meter.endAtLastCallback(root, outside);
    const left = this.linger.take();
    if (!left) return;
    const wait = waitOf(root.node, left.cause.kind, this.meter.connections.peerOf(left.cause));
    wait.lingered += left.time;
    wait.addLine(left.stack ?? [], LINE.load({ lingered: left.time }), 1);
    root.node.markChanged();
  }

  beginTurn(turn: Turn): void {
    const gap = turn.began - turn.restedFrom;
    this.meter.beginTurn(turn);
    this.linger.beginTurn(turn);
    // The event loop never sleeps before an immediate. Such a gap is work, mostly of the garbage collector.
    const hasSlept = gap > 0 && turn.woke === turn.number;
    if (hasSlept && !this.root.hasOpenChild) this.outside.pending += gap;
  }

  take(slice: Slice): void {
    const { span, from, until, callback } = slice;
    const { waiter } = span;
    this.linger.takeSlice(
      slice,
      !this.root.hasOpenChild,
      span === this.root || isHandler(span.name),
    );
    if (callback !== undefined && this.turn.cause.kind === 'threadpool')
      this.meter.threadPool.jobCallsBack(callback.turn, from);
    if (waiter === undefined) return;
    const isOutside = waiter === this.outside;
    if (!isOutside) addPending(span, waiter, from);
    if (slice.isCallback && !this.turn.cause.repeats) this.callBack(span, waiter, callback, from);
    if (slice.resumed !== undefined) this.resume(span, waiter, slice.resumed, from);
    if (slice.sleep !== undefined && !slice.isOurs) addSleep(slice);
    if (isOutside && slice.resumedLast && slice.resumedLast.turn >= this.firstUncalled)
      waiter.markAwaited();
    if (slice.resumedAt !== undefined) waiter.place(slice.resumedAt);
    if (isOutside) return;
    waiter.stopped = until - span.coveredUntil(until);
    if (waiter.turn !== this.turn.number && waiter.since >= 0) return;
    waiter.since = span.node.call.wentOn = until;
    waiter.workAtStart = this.meter.work.until(until);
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
    this.meter.askerOf(record)?.childBegins(now);
    waiter.overlapAtStart = this.meter.overlapOf(record, now);
    const origin = tracing?.origin?.filter((it) => !isLoopMark(it));
    if (origin) (node.origins ??= new Stacks()).add(origin, tracing!.weight);
    // A request that arrives ends the thread's wait.
    if (outside.pending > 0) this.finishPending(root, outside, now);
    (parent.waiter ?? outside).hadChild = true;
    if (!span.givesWay) return;
    // The time since the last call was idle, and no later line waited for it.
    outside.place();
    this.firstUncalled = this.turn.number + 1;
  }

  spanEnds(record: SpanRecord, now: number): void {
    const { waiter, span } = record;
    if (record.isRoot && span.count) span.count.open--;
    if (waiter === undefined) return;
    addPending(record, waiter, now);
    const { abandonedAt } = span;
    if (abandonedAt)
      this.meter.finish(
        record,
        waiter,
        UNKNOWN_CAUSE,
        now,
        weightWithoutAwait(span.tracing),
        'unknown',
      );
    else if (waiter.pending > 0) this.finishPending(record, waiter, now);
    waiter.place(abandonedAt ?? span.tracing?.origin);
    this.meter.askerOf(record)?.childEnds(now);
  }

  /** Whether it had used `await` or `then` before this turn, so that callbacks are no sure sign of its going on. */
  private awaits({ span: { awaitsSince } }: SpanRecord): boolean {
    return awaitsSince !== NEVER && awaitsSince < this.turn.number;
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
      if (callback && waiter.pending > 0)
        this.meter.noteCallback(span, waiter, callback, cause, now);
      return;
    }
    // A connection or a child calls back many times, and anything else once.
    const isOnce = callback !== undefined && cause.kind !== 'socket' && cause.kind !== 'process';
    const isSerial = callback?.turn === waiter.turn || (!isOnce && cause === waiter.endedBy);
    const order = isSerial ? 'serial' : isOnce ? 'parallel' : 'unknown';
    const weight = isOnce ? callback.weight : weightWithoutAwait(tracing);
    this.meter.finish(span, waiter, cause, now, weight, order, callback?.turn);
    waiter.place(callback?.stack ?? tracing?.origin);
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
      // Its next wait is its own, however short.
      waiter.hadChild = span.hasOpenChild;
      return;
    }
    const last = this.callbackOfTurn(waiter);
    // A stream's reader has waited all along, but what feeds it may have been asked for only just now.
    const askedIn = Math.max(made, last ? firstSetIn(last) : made);
    const order = askedIn >= waiter.turn ? 'serial' : 'parallel';
    const isSplit =
      last !== undefined && this.meter.chargeCallbacks(span, waiter, waitsBefore(last));
    this.meter.finish(span, waiter, cause, now, weight, order, last?.callback.turn ?? made);
    if (isSplit && last.callback.stack) waiter.place(last.callback.stack);
  }

  /** For time that no reaction has ended. Within a turn, it belongs to the wait before. */
  private finishPending(span: SpanRecord, waiter: Waiter, now: number): void {
    const { turn } = this;
    if (waiter.turn !== turn.number && !isHandover(waiter)) {
      const cause = turn.woke > waiter.turn ? turn.cause : UNKNOWN_CAUSE;
      const weight = weightWithoutAwait(span.span.tracing);
      const last = this.callbackOfTurn(waiter);
      if (last) this.meter.chargeCallbacks(span, waiter, waitsBefore(last));
      this.meter.finish(span, waiter, cause, now, weight, 'unknown', last?.callback.turn);
      if (last?.callback.trace) waiter.place(last.callback.stack);
    } else this.meter.addToLatest(span, waiter);
  }

  private callbackOfTurn({ callbacks }: Waiter): CalledBack | undefined {
    const last = callbacks?.[callbacks.length - 1];
    return last?.turn === this.turn.number ? last : undefined;
  }
}

function addSleep({ span: { node }, from, until, sleep }: Slice): void {
  const { at, isCounted } = sleep!;
  const figures = { count: isCounted ? 0 : 1, time: until - from };
  const wait = waitOf(node, 'atomics', undefined);
  sleep!.isCounted = true;
  WAIT.add(wait.values, WAIT.load({ ...figures, unsampled: at?.weight === 1 ? 0 : figures.count }));
  if (at?.weight) wait.addLine(at.stack ?? [], LINE.load(figures), at.weight);
  node.markChanged();
}

/** The span runs again, or ends. */
function addPending(span: SpanRecord, waiter: Waiter, now: number): void {
  const stopped = now - span.coveredUntil(now);
  if (stopped > waiter.stopped) waiter.pending += stopped - waiter.stopped;
}

const isHandover = ({ hadChild, pending }: Waiter): boolean => hadChild && pending < HANDOVER_MS;
