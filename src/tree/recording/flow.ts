/** Which span the thread is working for, from one callback to the next, and for how long. */

import {
  asyncVariable,
  followCallbacks,
  idleMs,
  type Follower,
  type Following,
  type Variable,
} from '#platform/context';
import { clock } from '../../core/clock.js';
import { guarded } from '../../platform/guard.js';
import type { TreeNode } from '../node.js';
import { WaitRecorder } from '../waits/recorder.js';
import type { Frame } from './frame.js';

/** Learns that the thread has worked for a node until a time. */
export interface Timeline {
  add(node: TreeNode, until: number): void;
}

export class Flow implements Follower<Frame> {
  /** The number of the synchronous stretch under way. */
  run = 0;
  /** The node that is being charged. */
  owner: TreeNode;
  timeline: Timeline | undefined = undefined;
  waits: WaitRecorder | undefined = undefined;
  private runs = 0;
  private context: Frame;
  /** The contexts and runs that callbacks under way have interrupted. */
  private readonly contexts: Frame[] = [];
  private readonly outerRuns: number[] = [];
  private since = NaN;
  private idle = 0;
  private awaitsReturn = false;
  private following: Following<Frame> | undefined = undefined;
  /** Where callbacks cannot be followed, this carries the context if anything does. */
  private variable: Variable<Frame> | undefined = undefined;

  constructor(private readonly root: Frame) {
    this.context = root;
    this.owner = root.node;
  }

  get current(): Frame {
    return this.variable === undefined ? this.context : (this.variable.get() ?? this.root);
  }

  /** Returns what this runtime lacks. */
  start(now: number): string[] {
    this.following = followCallbacks(this);
    this.since = now;
    this.idle = idleMs();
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

  stop(): void {
    this.following?.stop();
    this.following = undefined;
    this.context = this.root;
    this.owner = this.root.node;
    this.contexts.length = this.outerRuns.length = 0;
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
    this.charge(this.owner, now);
    const idle = idleMs();
    this.root.node.busy -= idle - this.idle;
    this.idle = idle;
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
    this.contexts.push(this.context);
    this.outerRuns.push(this.run);
    this.context = context ?? this.root;
    this.run = ++this.runs;
    this.review();
  }

  exit(): void {
    this.context = this.contexts.pop() ?? this.root;
    this.run = this.outerRuns.pop() ?? ++this.runs;
    this.review();
  }

  private charge(node: TreeNode, now: number): void {
    if (now > this.since) node.live.busy += now - this.since;
    this.since = now;
    this.timeline?.add(node, now);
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
