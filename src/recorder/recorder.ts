/** Finds each span its parent and its node. */

import { uninterrupted } from '#platform/ending/interrupts';
import { clock, elapsed, type Clock } from '../core/clock.js';
import {
  nesting,
  type Arrival,
  type Branch,
  type Named,
  type Reach,
  type TreeRecorder,
} from '../core/nesting.js';
import { reviewPlainness } from '../core/tap.js';
import { CallTree, newDuty, RECORDING_LIMITS } from '../tree/call-tree.js';
import type { Window } from './work/windows.js';
import { isSameName } from '../tree/node.js';
import { saveTree, type SavedTree } from '../tree/saved.js';
import { Tally } from '../tree/tally.js';
import { OpenBranch } from './spans/nester.js';
import type { CallNode } from './spans/call.js';
import { Calls } from './spans/calls.js';
import { Flow } from './slicer.js';
import { Frame } from './spans/span.js';
import { ParentGuesses } from './spans/parent-guesses.js';

/** Past this many frames, a recursive span no longer keeps those of its kind alive. */
const MAX_CHAIN = 256;

function nestBy(recorder: TreeRecorder | undefined): void {
  nesting.active = recorder;
  reviewPlainness();
}

export class LiveTreeRecorder implements TreeRecorder {
  readonly tree = new CallTree(RECORDING_LIMITS);
  readonly calls = new Calls(this.tree);
  private readonly root = new Frame(this.calls.outside.root, clock);
  readonly flow = new Flow(this.root, this.calls);
  /** Until the first request. Without one, its samples are never part of the tree. */
  readonly startUp: Window = { from: -Infinity, until: Infinity, functions: new Tally() };
  /** Folds the CPU samples so far into the tree. */
  flushSamples: (() => void) | undefined = undefined;
  /** When the figures were last brought up to date. NaN while it is stopped. */
  private settled = NaN;

  /** Returns what this runtime lacks. */
  start(): string[] {
    this.settled = clock.now();
    this.root.takeCovered(this.settled);
    const missing = this.flow.start(this.settled);
    this.tree.hasBusy = !missing.includes('busy');
    nestBy(this);
    return missing;
  }

  /** Returns what this runtime lacks. */
  recordWaits(isWanted: boolean): string[] {
    if (!this.flow.recordWaits(isWanted)) return ['waits'];
    this.tree.hasWaits = true;
    return [];
  }

  /** Whether the calls that begin from now on count, and the time outside them. */
  keep(isKept: boolean): void {
    this.settle(false);
    this.calls.outside.isKept = isKept;
  }

  /** Between bursts. Returns false if the hooks have to stay on. */
  pause(): boolean {
    this.tree.duty.unfinished += this.calls.kept;
    this.calls.giveUp();
    nestBy(undefined);
    return this.flow.pause();
  }

  resume(): void {
    this.settle(false);
    this.flow.resume(clock.now());
    nestBy(this);
  }

  stop(): void {
    nestBy(undefined);
    this.settle();
    this.calls.outside.isKept = true;
    this.settled = NaN;
    this.flow.stop();
  }

  open(span: Named, begin: number, by: Clock, reach: Reach): Branch {
    const context = this.flow.current;
    const innermost = context.nearestOpen();
    const parent = reach === 'call' ? innermost : this.likelyParent(innermost, span, reach);
    const node =
      parent === this.root
        ? this.calls.begin(span, span, by === clock ? begin : clock.now()).root
        : parent.node.nodeForSeries(span, parent.node.call.room);
    const same = node.open > 0 ? parent.find(node) : undefined;
    const up = same !== undefined && parent.chain >= MAX_CHAIN ? same.up : parent;
    const frame = new Frame(node, by, up);
    if (parent !== innermost && reach === 'onward') this.noteOutside(innermost, parent, node);
    if (parent.guesswork !== undefined) this.noteInside(context, parent, frame);
    if (reach !== 'call') frame.guesswork = new ParentGuesses(this.flow.run);
    return new OpenBranch(this.flow, this.root, frame, parent, same === undefined).begin(
      begin,
      span,
    );
  }

  arrive(placeholder: Named, begin: number, ownsCaller: boolean, likeness: () => string): Arrival {
    const { flow, root } = this;
    if (flow.stalls.servingSince === undefined) this.beginServing(begin);
    const frame = new Frame(this.calls.begin(placeholder, undefined, begin).root, clock, root);
    const branch = new OpenBranch(flow, root, frame, root, true);
    branch.begin(begin, flow.waits && likeness());
    if (ownsCaller) flow.keep();
    return branch;
  }

  serveAt(port: number | string): void {
    this.tree.addPort(port);
  }

  rename(nameOf: (root: Named) => string): void {
    const { tree } = this;
    uninterrupted(() => {
      for (const node of [...tree.root.children.values()])
        if (nameOf(node) !== node.name) tree.rename(node, nameOf(node));
    });
  }

  get isCrowded(): boolean {
    return this.tree.room.left < RECORDING_LIMITS.nodes / 2;
  }

  get isSampling(): boolean {
    return this.flushSamples !== undefined;
  }

  save(takeSamples: boolean): SavedTree {
    this.settle(takeSamples);
    const saved = saveTree(this.tree, this.calls.unnamed);
    const time = this.calls.outside.isKept ? (this.flow.waits?.pendingOutside ?? 0) : 0;
    // What will end it is not known yet.
    if (time > 0)
      (saved.outside.waits ??= []).push({ kind: 'other', count: 0, time, queued: 0, behind: 0 });
    return saved;
  }

  forget(scope?: string): void {
    this.settle();
    this.drain(scope);
  }

  drain(scope?: string): void {
    uninterrupted(() => {
      if (scope === undefined && this.root.waiter) this.root.waiter.pending = 0;
      if (scope === undefined) {
        this.tree.startUp = new Tally();
        this.tree.duty = newDuty();
      }
      this.tree.clear(scope);
      for (const node of this.calls.unnamed)
        if ((scope ?? node.scope) === node.scope) this.tree.clearNode(node);
    });
  }

  private settle(takeSamples = true): void {
    if (!Number.isNaN(this.settled)) this.settleTimes(takeSamples);
    this.calls.handOverAll();
  }

  private settleTimes(takeSamples: boolean): void {
    const flush = (): void => void (takeSamples && this.flushSamples?.());
    if (this.flow.waits) this.flow.waits.settleAround(flush);
    else flush();
    const now = clock.now();
    this.flow.settle(now);
    const [{ root, duty }, { isKept }] = [this.tree, this.calls.outside];
    const [time, covered] = [elapsed(this.settled, now), this.root.takeCovered(now)];
    if (isKept) root.total += Math.max(time - covered, 0);
    duty[isKept ? 'recorded' : 'skipped'] += time;
    this.settled = now;
  }

  private likelyParent(frame: Frame, span: Named, reach: Reach): Frame {
    for (; frame.guesswork !== undefined; frame = frame.up.nearestOpen()) {
      const { guesswork } = frame;
      const sameName = isSameName(frame.node, span);
      if (sameName && reach === 'beside') continue;
      if (guesswork.run !== this.flow.run || !guesswork.seemsToHaveReturned(sameName)) break;
    }
    return frame;
  }

  private noteOutside(passed: Frame, parent: Frame, node: CallNode): void {
    for (; passed !== parent; passed = passed.up.nearestOpen()) {
      passed.guesswork!.note(node, passed.guesswork!.nextStep(), false);
    }
  }

  private noteInside(context: Frame, parent: Frame, frame: Frame): void {
    const guesswork = parent.guesswork!;
    frame.step = guesswork.run === this.flow.run ? guesswork.nextStep() : context.stepIn(parent);
    guesswork.note(frame.node, frame.step, true);
  }

  /** All that has been recorded so far was start-up. */
  private beginServing(now: number): void {
    const { tree, flow, startUp } = this;
    this.calls.handOverAll();
    flow.stalls.servingSince = now;
    startUp.until = now;
    tree.startUp.take(startUp.functions);
    tree.addPort(0);
    for (const wait of tree.root.waits ?? []) wait.serial = 0;
    for (const node of tree.root.walk()) {
      node.early = node.calls;
      node.setStallsAside();
    }
  }
}
