/**
 * Charges the time between a span's slices to whatever let it go on.
 *
 * A span goes on when a promise that it made in an earlier turn has its reaction. A mere callback is no
 * sign of that, as a pool's socket or a heartbeat calls back for ever in the span that made it. Only a
 * span that has never used a promise goes by its callbacks. The time outside any span is treated as one
 * more span, which waits between turns.
 */

import { clock } from '../../core/clock.js';
import { UNKNOWN_CAUSE, type Cause } from '../../platform/cause.js';
import { LINE, NODE, WAIT } from '../../tree/figures.js';
import { Stacks } from '../../tree/stacks.js';
import { waitOf } from '../../tree/wait.js';
import type { SpanRecord } from '../calls/span-record.js';
import { REST_MS, type Slice, type SliceConsumer, type SpanConsumer, type Turn } from '../slice.js';
import { NEVER } from '../spans/span.js';
import { weightWithoutAwait } from '../spans/tracer.js';
import { Connections } from './connections.js';
import { Waiter } from './waiter.js';

/** After rests that add up to this part of the work before them, the event loop has nothing left over from it. */
const REST_SHARE = 0.1;
/** A span whose child has ended goes on within this, unless it waits for something else too. */
const HANDOVER_MS = 0.2;
const { count: COUNT, time: TIME, queued: QUEUED, behind: BEHIND } = WAIT.at;
const { unsampled: UNSAMPLED, serial: SERIAL, connections: CONNECTIONS } = WAIT.at;

export class WaitWatch implements SliceConsumer, SpanConsumer {
  private readonly outside: Waiter;
  private readonly connections = new Connections();
  /** What a server waits for outside its spans is work to come, and no step of a task. */
  private isServer = false;
  /** The thread's work before this turn, and before it last had rested enough. */
  private work = 0;
  private workBeforeRest = 0;
  private rested = 0;
  private turnBegan: number;

  constructor(
    private readonly root: SpanRecord,
    private readonly turn: Turn,
  ) {
    this.outside = root.waiter = new Waiter(-1, NaN);
    this.turnBegan = turn.began;
  }

  /** The wait outside any span that has not ended yet. */
  get pendingOutside(): number {
    return this.outside.pending;
  }

  forgetOutside(): void {
    this.outside.pending = 0;
  }

  beginTurn({ restedFrom, began, cause }: Turn): void {
    const gap = began - restedFrom;
    if (restedFrom > this.turnBegan) this.work += restedFrom - this.turnBegan;
    this.turnBegan = began;
    if (gap > REST_MS && (this.rested += gap) > REST_SHARE * (this.work - this.workBeforeRest)) {
      this.workBeforeRest = this.work;
      this.rested = 0;
    }
    if (cause.accepts) this.isServer = true;
    if (gap > 0 && !this.root.hasOpenChild) this.outside.pending += gap;
  }

  take(slice: Slice): void {
    const { span, from, until } = slice;
    const { waiter } = span;
    if (waiter === undefined) return;
    const isOutside = waiter === this.outside;
    if (!isOutside) addPending(span, waiter, from);
    if (slice.isCallback && !this.awaits(span)) this.callBack(span, waiter, from);
    if (slice.resumed !== undefined) this.resume(span, waiter, slice.resumed, from);
    if (slice.resumedAt !== undefined) waiter.place(slice.resumedAt);
    if (isOutside) return;
    waiter.stopped = until - span.coveredUntil(until);
    if (waiter.turn !== this.turn.number && waiter.since >= 0) return;
    waiter.since = until;
    waiter.workThen = this.workUntil(until);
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
    record.waiter = new Waiter(this.turn.number, now);
    if (tracing?.origin) (node.origins ??= new Stacks()).add(tracing.origin, tracing.weight);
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
  }

  /** Whether it had used `await` or `then` before this turn, so that callbacks are no sign of its going on. */
  private awaits({ span: { awaitsSince } }: SpanRecord): boolean {
    return awaitsSince !== NEVER && awaitsSince < this.turn.number;
  }

  private callBack(span: SpanRecord, waiter: Waiter, now: number): void {
    const { turn } = this;
    const { tracing } = span.span;
    if (turn.cause.repeats) return;
    const cause = turn.woke > waiter.turn ? turn.cause : UNKNOWN_CAUSE;
    this.finish(span, waiter, cause, now, tracing?.weight ?? 0, cause === waiter.endedBy);
    waiter.place(tracing?.origin);
  }

  private resume(
    span: SpanRecord,
    waiter: Waiter,
    { turn: made, weight }: NonNullable<Slice['resumed']>,
    now: number,
  ): void {
    const { turn } = this;
    if (waiter.turn === turn.number) return;
    // An immediate that the span itself set is no answer from whatever woke it before.
    const cause = made < turn.woke ? turn.cause : UNKNOWN_CAUSE;
    if (isHandover(waiter)) waiter.turn = turn.number;
    else this.finish(span, waiter, cause, now, weight, made >= waiter.turn);
  }

  /** For time that no reaction has ended. Within a turn, it belongs to the wait before. */
  private finishPending(span: SpanRecord, waiter: Waiter, now: number): void {
    const { turn } = this;
    if (waiter.turn !== turn.number && !isHandover(waiter)) {
      const cause = turn.woke > waiter.turn ? turn.cause : UNKNOWN_CAUSE;
      const weight = weightWithoutAwait(span.span.tracing);
      return this.finish(span, waiter, cause, now, weight, false);
    }
    const { kind, peer } = waiter.latest ?? UNKNOWN_CAUSE;
    const { values } = waitOf(span.node, kind, peer);
    values[TIME] += waiter.pending;
    values[BEHIND] += waiter.pending;
    span.node.markChanged();
    waiter.pending = 0;
  }

  /** `isSerial`: the span asked for this only when its wait before had ended. */
  private finish(
    record: SpanRecord,
    waiter: Waiter,
    cause: Cause,
    now: number,
    weight: number,
    isSerial: boolean,
  ): void {
    const { connections, turn } = this;
    const { node } = record;
    const isOutside = waiter === this.outside;
    const count = waiter.countFor(
      cause,
      cause === turn.cause ? turn.sent : -1,
      this.awaits(record),
    );
    const time = waiter.pending;
    waiter.pending = 0;
    waiter.turn = turn.number;
    waiter.hadChild = false;
    if (isOutside && time === 0) return;

    const peer = connections.peerOf(cause);
    const work = this.workUntil(now) - Math.max(waiter.workThen, this.workBeforeRest);
    const behind = isOutside ? 0 : Math.min(Math.max(work, 0), time);
    const isQueued = cause.isShared && !isOutside;
    const queued = isQueued
      ? Math.min(connections.queueTime(cause, turn.woke, waiter.since, now), time)
      : 0;
    const wait = (waiter.latest = waitOf(node, cause.kind, peer));
    const { values } = wait;
    values[COUNT] += count;
    values[TIME] += time;
    values[QUEUED] += queued;
    values[BEHIND] += behind;
    if (weight !== 1) values[UNSAMPLED] += count;
    if (isSerial && !(isOutside && this.isServer)) values[SERIAL] += count;
    if (queued > 0) values[CONNECTIONS] = connections.withQueues(peer);
    if (weight > 0) waiter.postpone(wait, LINE.load({ count, time, queued, behind }), weight);
    node.markChanged();
  }

  private workUntil(now: number): number {
    return this.work + (now - this.turnBegan);
  }
}

/** The span runs again, or ends. */
function addPending(span: SpanRecord, waiter: Waiter, now: number): void {
  const stopped = now - span.coveredUntil(now);
  if (stopped > waiter.stopped) waiter.pending += stopped - waiter.stopped;
}

const isHandover = ({ hadChild, pending }: Waiter): boolean => hadChild && pending < HANDOVER_MS;
