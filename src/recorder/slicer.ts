/** Which span the thread is working for, from one callback to the next, and for how long. */

import {
  asyncVariable,
  followCallbacks,
  idleMs,
  type Follower,
  type Following,
  type Variable,
} from '#platform/callbacks/hooks';
import { clock } from '../core/clock.js';
import { guarded } from '../platform/guard.js';
import { WaitRecorder } from './waits/watch.js';
import type { CallNode } from './spans/call.js';
import type { Calls } from './spans/calls.js';
import type { Frame } from './spans/span.js';
import { StallWatch } from './stalls.js';

/** A promise can be settled from outside, with no callback. After a gap this long, its job begins a turn. */
const GAP_MS = 1;

export class Flow implements Follower<Frame> {
  /** The number of the synchronous stretch under way. */
  run = 0;
  /** The node that is being charged. */
  owner: CallNode;
  readonly stalls: StallWatch;
  waits: WaitRecorder | undefined = undefined;
  private runs = 0;
  private context: Frame;
  /** The contexts and runs that callbacks under way have interrupted. */
  private readonly contexts: Frame[] = [];
  private readonly outerRuns: number[] = [];
  private since = NaN;
  /** When the last callback ended. NaN while one runs. */
  private paused = NaN;
  private idle = 0;
  private awaitsReturn = false;
  private following: Following<Frame> | undefined = undefined;
  /** Where callbacks cannot be followed, this carries the context if anything does. */
  private variable: Variable<Frame> | undefined = undefined;

  constructor(
    private readonly root: Frame,
    readonly calls: Calls,
  ) {
    this.stalls = new StallWatch(calls, clock.now());
    this.context = root;
    this.owner = root.node;
  }

  get current(): Frame {
    return this.variable === undefined ? this.context : (this.variable.get() ?? this.root);
  }

  /** Returns what this runtime lacks. */
  start(now: number): string[] {
    this.following = followCallbacks(this);
    this.resume(now);
    if (this.following) return [];
    this.variable ??= asyncVariable();
    return this.variable ? ['busy'] : ['busy', 'await'];
  }

  /** Returns false where callbacks cannot be followed. */
  recordWaits(isWanted: boolean): boolean {
    this.waits = isWanted && this.following ? new WaitRecorder(this.root) : undefined;
    this.following?.listen(this.waits);
    return this.following !== undefined;
  }

  /** Returns false if the hooks have to stay on. */
  pause(): boolean {
    if (this.following?.pause() === false) return false;
    this.leaveAll();
    return true;
  }

  resume(now: number): void {
    this.following?.resume();
    this.since = now;
    this.paused = NaN;
    this.stalls.beginTurn(now);
    this.idle = idleMs();
  }

  stop(): void {
    this.following?.stop();
    this.following = undefined;
    this.leaveAll();
  }

  switchTo(context: Frame, now?: number): void {
    if (this.contexts.length === 0 && !this.awaitsReturn) void this.awaitReturn();
    this.context = context;
    this.variable?.set(context);
    this.review(now);
  }

  /** Has further callbacks of whatever is calling now run in the present context. */
  keep(): void {
    this.following?.adopt(this.context);
  }

  /** The context may have come to stand for another span. */
  review(now?: number): void {
    const frame = this.context.nearestOpen();
    const { node } = frame;
    if (this.waits !== undefined && !this.waits.isRunning(frame))
      this.waits.switchTo(frame, (now ??= clock.now()));
    if (node === this.owner || this.following === undefined) return;
    const previous = this.owner;
    this.owner = node;
    this.charge(previous, now ?? clock.now());
  }

  /** Brings `busy` up to date. */
  settle(now: number): void {
    if (this.following === undefined) return;
    if (this.paused >= 0 && this.owner === this.root.node) this.beginTurn(now);
    this.charge(this.owner, now);
    const idle = idleMs();
    this.root.node.busy -= idle - this.idle;
    this.root.node.markChanged();
    this.idle = idle;
  }

  /** Runs long work of ours, which is no part of the span that it interrupts, and no stall of the program's. */
  apart(work: () => void): void {
    const before = clock.now();
    work();
    const ms = clock.now() - before;
    this.since += ms;
    this.root.node.busy += ms;
    this.stalls.skip(ms);
  }

  capture(promise?: object, parent?: object): Frame | undefined {
    const frame = this.context.nearestOpen();
    if (frame === this.root) return undefined;
    const { guesswork } = frame;
    if (guesswork?.run !== this.run) return this.context;
    guesswork.see(promise, parent);
    return frame.alias(guesswork.nextStep());
  }

  enter(context: Frame | undefined): void {
    this.push(context);
    this.review();
  }

  enterAfterGap(context: Frame | undefined, now: number, isTurn: boolean): void {
    this.push(context);
    if (isTurn || now - this.paused > GAP_MS) this.beginTurn(now);
    this.paused = NaN;
    this.review(now);
  }

  exit(isNested: boolean): void {
    this.pop();
    // If the next callback is of the same span, as it mostly is, the clock need not be read at all.
    if (isNested) this.review();
  }

  exitBeforeGap(now: number): void {
    this.pop();
    this.review(now);
    this.paused = now;
  }

  private push(context: Frame | undefined): void {
    this.contexts.push(this.context);
    this.outerRuns.push(this.run);
    this.context = context ?? this.root;
    this.run = ++this.runs;
  }

  private pop(): void {
    this.context = this.contexts.pop() ?? this.root;
    this.run = this.outerRuns.pop() ?? ++this.runs;
  }

  private leaveAll(): void {
    this.stalls.beginTurn(NaN);
    this.context = this.root;
    this.owner = this.root.node;
    this.contexts.length = this.outerRuns.length = 0;
  }

  private beginTurn(now: number): void {
    if (this.paused > this.since) this.stalls.add(this.owner, this.since, this.paused);
    this.stalls.beginTurn(now);
  }

  private charge(node: CallNode, now: number): void {
    const { since } = this;
    this.since = now;
    if (now > since) {
      node.busy += now - since;
      // Outside any span, the thread may have been idle since the last callback.
      this.stalls.add(node, since, this.paused >= 0 && node === this.root.node ? this.paused : now);
    }
    node.markChanged();
    this.calls.log?.add(node, now);
  }

  /** No hook tells when a main script has returned, but a microtask comes straight after. */
  private async awaitReturn(): Promise<void> {
    this.awaitsReturn = true;
    await undefined;
    this.awaitsReturn = false;
    guarded<void>('the call tree', () => this.returnToRoot())();
  }

  private returnToRoot(): void {
    this.context = this.root;
    this.run = ++this.runs;
    this.contexts.fill(this.root);
    this.outerRuns.fill(this.run);
    this.review();
  }
}
