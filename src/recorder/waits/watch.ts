/**
 * Charges the time in which a span does not run to whatever lets it go on.
 *
 * A span goes on when a promise that it made in an earlier turn has its reaction. A mere callback is no
 * sign of that, as a pool's socket or a heartbeat calls back for ever in the span that made it. Only a
 * span that has never used a promise goes by its callbacks. The time outside any span is treated as one
 * more span, whose code is all that the thread runs.
 */

import { CallSites } from '#platform/sources/call-sites';
import type { TurnListener } from '#platform/callbacks/hooks';
import { clock } from '../../core/clock.js';
import type { Cause } from '../../platform/cause.js';
import type { Frame } from '../spans/span.js';
import { Tally } from '../../tree/tally.js';
import { Connections } from './connections.js';
import { Sampling } from './tracer.js';
import { waitOf, type Line } from '../../tree/wait.js';
import { Waiter } from './waiter.js';

/** `cause` woke the thread in the turn numbered `woke`. An immediate's turn goes on with that of its maker. */
interface Turn {
  readonly number: number;
  readonly cause: Cause;
  readonly woke: number;
}

/** The number of the turn that made a promise, and for one in the sample, its line too. */
type Mark = number | { turn: number; line: Line | undefined; weight: number };

const UNKNOWN: Cause = { kind: 'other' };
/** Stack traces for one call, after which only one in `RATE` of its turns has them. */
const MAX_TRACES = 2000;
const MAX_TRACES_A_TURN = 500;
/**
 * After pauses, the event loop has nothing left over from the work before them. A short gap may be
 * Node's own work, so only longer ones count, and they must add up to a part of that work.
 */
const PAUSE_MS = 0.5;
const REST_SHARE = 0.1;
/** A span whose child has ended goes on within this, unless it waits for something else too. */
const HANDOVER_MS = 0.2;

export class WaitRecorder implements TurnListener<Turn, Mark> {
  turn: Turn = { number: 0, cause: UNKNOWN, woke: 0 };
  private running: Frame;
  private readonly sampling = new Sampling();
  private readonly sites = new CallSites();
  private readonly connections = new Connections();
  /** What a server waits for outside its spans is work to come, and no step of a task. */
  private isServer = false;
  private tracesInTurn = 0;
  private turnBegan = clock.now();
  private paused = this.turnBegan;
  /** The thread's work before this turn, and before the last long pause. */
  private work = 0;
  private workBeforePause = 0;
  private rested = 0;

  constructor(private readonly root: Frame) {
    this.running = root;
    root.waiter = new Waiter(this.sampling.root, 1);
    // No hook tells when the main script has returned, but this job comes straight after.
    void (async () => await undefined)();
  }

  /** For a span that has just begun. `name` tells it from its parent's other children. */
  open(frame: Frame, parent: Frame, name: unknown, now: number): void {
    const { sampling, root } = this;
    const above = parent.waiter ?? root.waiter!;
    const count = sampling.countOf(above.count, name);
    const weight = !frame.node.call.isKept
      ? 0
      : count.beginsUnseen
        ? above.weight
        : sampling.weightOf(count, now);
    const waiter = (frame.waiter = new Waiter(count, weight));
    waiter.turn = this.turn.number;
    if (weight > 0) this.findOrigin(frame, waiter, above);
    // A request that arrives ends the thread's wait.
    if (root.waiter!.pending > 0) this.finishPending(root, root.waiter!, now);
    above.hadChild = true;
  }

  /** Node may begin a request's span only when the application has gone on to `await` it. Its parent knows that line. */
  private findOrigin({ node }: Frame, waiter: Waiter, above: Waiter): void {
    const isRequest = node.scope === 'http:client';
    const seen = this.sites.find(this.open, isRequest);
    const isUnseen = isRequest && seen === undefined;
    waiter.count.beginsUnseen = isUnseen && node.depth > 1;
    waiter.origin = isUnseen ? above.lastLine : seen;
    if (waiter.origin)
      (node.origins ??= new Tally()).add({ name: '', ...waiter.origin }, waiter.weight);
  }

  /** The thread turns to another span's code. */
  switchTo(frame: Frame, now: number): void {
    const { running, root } = this;
    this.running = frame;
    if (running !== root && running.open) this.stop(running, now);
    if (frame !== root) this.run(frame, now);
  }

  /** For a span that is ending, before its children's time is taken. */
  close(frame: Frame, now: number): void {
    const { waiter } = frame;
    if (waiter === undefined) return;
    this.run(frame, now);
    this.finishPending(frame, waiter, now);
    waiter.place(waiter.origin);
    frame.waiter = undefined;
  }

  /** Brings `pendingOutside` up to date. A signal, or the thread's end, brings work between turns, which is no wait. */
  settleAround(work: () => void): void {
    if (this.isInTurn) return work();
    this.run(this.root, clock.now());
    work();
    this.stop(this.root, clock.now());
  }

  /** The wait outside any span that has not ended yet. */
  get pendingOutside(): number {
    return this.root.waiter!.pending;
  }

  isRunning(frame: Frame): boolean {
    return frame === this.running;
  }

  private get isInTurn(): boolean {
    return Number.isNaN(this.root.waiter!.stopped);
  }

  beginTurn(cause: Cause, origin: Turn | undefined, now: number): void {
    const number = this.turn.number + 1;
    this.work += Math.max(this.paused - this.turnBegan, 0);
    if (now - this.paused > PAUSE_MS) this.rested += now - this.paused;
    if (this.rested > REST_SHARE * (this.work - this.workBeforePause)) {
      this.workBeforePause = this.work;
      this.rested = 0;
    }
    this.turnBegan = now;
    this.turn = { number, cause: origin?.cause ?? cause, woke: origin?.woke ?? number };
    this.tracesInTurn = 0;
    if (cause.accepts) this.isServer = true;
    this.run(this.root, now);
  }

  pause(now: number): void {
    this.stop(this.root, (this.paused = now));
  }

  calledBack(now: number): void {
    const { running: frame, turn } = this;
    const { waiter } = frame;
    if (waiter === undefined || waiter.awaits || turn.cause.repeats) return;
    const cause = turn.woke > waiter.turn ? turn.cause : UNKNOWN;
    this.finish(frame, waiter, cause, now, waiter.weight, cause === waiter.endedBy);
    waiter.place(waiter.origin);
  }

  mark(hook: unknown): Mark {
    const { waiter } = this.running;
    const { number } = this.turn;
    if (waiter === undefined) return number;
    waiter.awaits = true;
    if (!this.running.node.call.isKept) return number;
    const weight = waiter.traces < MAX_TRACES ? waiter.weight : this.weightInLongCall(waiter);
    if (weight === 0) return number;
    if (this.tracesInTurn++ >= MAX_TRACES_A_TURN) return { turn: number, line: undefined, weight };
    waiter.traces++;
    const line = this.sites.find(hook);
    waiter.lastLine = line ?? waiter.lastLine;
    return { turn: number, line, weight };
  }

  resumed(mark: Mark | undefined): void {
    const { running: frame, turn } = this;
    const { waiter } = frame;
    if (waiter === undefined || mark === undefined) return;
    const isSampled = typeof mark !== 'number';
    const made = isSampled ? mark.turn : mark;
    if (made === turn.number) return;
    if (waiter.turn !== turn.number) {
      // An immediate that the span itself set is no answer from whatever woke it before.
      const cause = made < turn.woke ? turn.cause : UNKNOWN;
      if (this.isHandover(waiter)) waiter.turn = turn.number;
      else
        this.finish(
          frame,
          waiter,
          cause,
          clock.now(),
          isSampled ? mark.weight : 0,
          made >= waiter.turn,
        );
    }
    if (isSampled && mark.line !== undefined) waiter.place(mark.line);
  }

  private weightInLongCall(waiter: Waiter): number {
    if (waiter.drawnIn !== this.turn.number) {
      waiter.drawnIn = this.turn.number;
      waiter.weightInTurn = waiter.weight * this.sampling.draw();
    }
    return waiter.weightInTurn;
  }

  private stop(frame: Frame, now: number): void {
    const { waiter } = frame;
    if (waiter === undefined) return;
    waiter.stopped = now - frame.coveredUntil(now);
    if (waiter.turn !== this.turn.number && waiter.since >= 0) return;
    waiter.since = now;
    waiter.workThen = this.workUntil(now);
  }

  private run(frame: Frame, now: number): void {
    const { waiter } = frame;
    if (waiter === undefined || Number.isNaN(waiter.stopped)) return;
    waiter.pending += Math.max(now - frame.coveredUntil(now) - waiter.stopped, 0);
    waiter.stopped = NaN;
  }

  private workUntil(now: number): number {
    return this.work + (now - this.turnBegan);
  }

  private isHandover(waiter: Waiter): boolean {
    return waiter.hadChild && waiter.pending < HANDOVER_MS;
  }

  /** For time that no reaction has ended. Within a turn, it belongs to the wait before. */
  private finishPending(frame: Frame, waiter: Waiter, now: number): void {
    const { turn } = this;
    if (waiter.turn !== turn.number && !this.isHandover(waiter) && waiter.pending > 0) {
      const cause = turn.woke > waiter.turn ? turn.cause : UNKNOWN;
      return this.finish(
        frame,
        waiter,
        cause,
        now,
        waiter.traces < MAX_TRACES ? waiter.weight : 0,
        false,
      );
    }
    if (waiter.pending === 0) return;
    const { kind, peer } = waiter.latest ?? UNKNOWN;
    const wait = waitOf(frame.node, kind, peer);
    wait.time += waiter.pending;
    wait.behind += waiter.pending;
    frame.node.markChanged();
    waiter.pending = 0;
  }

  /** `isSerial`: the span asked for this only when its wait before had ended. */
  private finish(
    frame: Frame,
    waiter: Waiter,
    cause: Cause,
    now: number,
    weight: number,
    isSerial: boolean,
  ): void {
    const count = waiter.countFor(cause);
    const time = waiter.pending;
    const work = this.workUntil(now) - Math.max(waiter.workThen, this.workBeforePause);
    const isOutside = frame === this.root;
    const peer = this.connections.peerOf(cause);
    const figures = {
      count,
      time,
      queued:
        cause.isShared && !isOutside
          ? Math.min(this.connections.queueTime(cause, this.turn.woke, waiter.since, now), time)
          : 0,
      behind: isOutside ? 0 : Math.min(Math.max(work, 0), time),
    };
    waiter.pending = 0;
    waiter.turn = this.turn.number;
    waiter.hadChild = false;
    if (isOutside && time === 0) return;
    const wait = (waiter.latest = waitOf(frame.node, cause.kind, peer));
    wait.add(figures, 1);
    if (weight !== 1) wait.unsampled += count;
    if (isSerial && !(isOutside && this.isServer)) wait.serial += count;
    if (figures.queued > 0) wait.connections = this.connections.withQueues(peer);
    if (weight > 0) waiter.postpone(wait, figures, weight);
    frame.node.markChanged();
  }
}
