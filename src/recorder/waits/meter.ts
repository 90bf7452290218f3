/** Works out the figures of a wait that has ended, and adds them to its span's node. */

import { UNKNOWN_CAUSE, type Cause } from '../../platform/cause.js';
import { WAIT } from '../../tree/figures.js';
import { waitOf } from '../../tree/wait.js';
import type { SpanRecord } from '../calls/span-record.js';
import type { Turn } from '../slice.js';
import type { Pending } from '../spans/pending.js';
import { MAX_CALLBACKS, waitsBefore, type CalledBack } from './callbacks.js';
import { Connections } from './connections.js';
import { ThreadPool } from './thread-pool.js';
import { ThreadWork } from './thread-work.js';
import type { Waiter } from './waiter.js';

/** How many of a span's ancestors are asked whether it overlapped another span. */
const OVERLAP_LEVELS = 4;
const { count: COUNT, time: TIME, queued: QUEUED, behind: BEHIND, shared: SHARED } = WAIT.at;
const { flowing: FLOWING, opened: OPENED, unsampled: UNSAMPLED, serial: SERIAL } = WAIT.at;

/** Whether a span asked for something only when its wait before had ended, or while that was under way. */
type Order = 'serial' | 'parallel' | 'unknown';

export class WaitMeter {
  readonly connections = new Connections();
  readonly threadPool = new ThreadPool();
  readonly work: ThreadWork;
  /** Those of the wait that is being charged. */
  private readonly figures = WAIT.blank();
  /** What a server waits for outside its spans is work to come, and no step of a task. */
  private isServer = false;

  constructor(
    private readonly outside: Waiter,
    private readonly turn: Turn,
  ) {
    this.work = new ThreadWork(turn.began);
  }

  beginTurn(turn: Turn): void {
    this.work.beginTurn(turn);
    this.threadPool.beginTurn(turn);
    if (!turn.cause.accepts) return;
    this.isServer = true;
    this.connections.noteListener(turn.cause);
  }

  /** Whoever waits for a span. Of the roots, only a request that is sent has someone. */
  askerOf({ parent, isRoot, name }: SpanRecord): Waiter | undefined {
    return isRoot && name.scope === 'http:client' ? this.outside : parent?.waiter;
  }

  /** For how long the span, or one of its ancestors, has been open beside others. */
  overlapOf(record: SpanRecord, now: number): number {
    let time = 0;
    let span: SpanRecord | undefined = record;
    for (let level = 0; span !== undefined && level < OVERLAP_LEVELS; level++) {
      time += this.askerOf(span)?.withSeveralUntil(now) ?? 0;
      span = span.parent;
    }
    return time;
  }

  noteCallback(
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
      behind: this.work.behind(earlier?.work ?? waiter.workAtStart, time, now),
    });
    if (callbacks.length < MAX_CALLBACKS) return;
    if (earlier) this.endAtLastCallback(span, waiter);
    else callbacks.splice(0, MAX_CALLBACKS / 2);
  }

  /** For time within a turn, which belongs to the wait before. */
  addToLatest(span: SpanRecord, waiter: Waiter): void {
    const { kind, peer } = waiter.latest ?? UNKNOWN_CAUSE;
    const { values } = waitOf(span.node, kind, peer);
    values[TIME] += waiter.pending;
    values[BEHIND] += waiter.pending;
    span.node.markChanged();
    waiter.pending = 0;
  }

  /** For a span that goes from callback to callback, with no end in sight. */
  endAtLastCallback(span: SpanRecord, waiter: Waiter): void {
    const last = waiter.callbacks!.at(-1)!;
    this.chargeCallbacks(span, waiter, [...waitsBefore(last), [last, 1]]);
    waiter.callbacks = undefined;
  }

  /** Takes the waits that these callbacks ended off the span's pending time. Returns whether there were any. */
  chargeCallbacks(span: SpanRecord, waiter: Waiter, ends: [CalledBack, number][]): boolean {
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
      waiter.workAtStart = work;
    }
    return ends.length > 0;
  }

  /** `askedIn` is the turn in which the span had asked for what has come now. */
  finish(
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
    figures[BEHIND] = this.work.behind(waiter.workAtStart, time, now);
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
    const overlap = this.overlapOf(span, now);
    figures[SHARED] = Math.min(Math.max(overlap - waiter.overlapAtStart, 0), figures[TIME]);
    figures[FLOWING] = Math.min(Math.max(now - flowsSince, 0), figures[TIME]);
    waiter.overlapAtStart = overlap;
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
