/** Joins the parts: spans and hooks write the log, the slicer reads it, and each consumer keeps one kind of figure. */

import { followCallbacks, type Following } from '#platform/callbacks/hooks';
import { idleCounter } from '#platform/callbacks/idle';
import { isExiting } from '#platform/ending/exit';
import { uninterrupted } from '#platform/ending/interrupts';
import { isClockDisplaced } from '#platform/realm/globals';
import { isTestFile } from '#platform/realm/sandbox';
import { packageOfMain } from '#platform/sources/roles';
import { watchCompiling } from '#platform/sources/scripts';
import { currentThread, processStart } from '#platform/thread';
import { clock, elapsed, type Clock } from '../core/clock.js';
import { today } from '../core/dates.js';
import {
  nesting,
  type Branch,
  type Named,
  type OpenRequest,
  type Reach,
  type RequestDetails,
  type TreeRecorder,
} from '../core/nesting.js';
import { registry } from '../core/registry.js';
import { reviewPlainness, taps } from '../core/tap.js';
import type { DutyOption } from '../input/duty.js';
import { isGuest } from '../platform/edition.js';
import { Helper } from '../symbols/helper.js';
import { CallTree, Duty, linesTable, RECORDING_LIMITS } from '../tree/call-tree.js';
import { withSymbols, type Symbolicated } from '../tree/loading.js';
import { saveCalls, saveTree, type SavedRecent, type SavedTree } from '../tree/saved.js';
import { rowsOf } from '../tree/stack-rows.js';
import { Stacks } from '../tree/stacks.js';
import { AutoBudget, FixedBudget, type Usage } from './budget.js';
import { Bursts, type Bursting } from './bursts.js';
import { BusyTime } from './busy.js';
import type { Call } from './calls/call.js';
import { Calls } from './calls/calls.js';
import type { SpanRecord } from './calls/span-record.js';
import { kindOf } from './calls/under-way.js';
import { EventLog } from './event-log.js';
import { Positions } from './positions.js';
import type { Slice, Turn } from './slice.js';
import { Slicer, type Consumer } from './slicer.js';
import { callSitesOf } from './spans/call-sites.js';
import type { Context } from './spans/follower.js';
import { Handlers } from './spans/handlers.js';
import { Nester } from './spans/nester.js';
import type { Span } from './spans/span.js';
import { StackTracer } from './spans/tracer.js';
import { StallWatch } from './stalls.js';
import { WaitWatch } from './waits/watch.js';
import type { Window } from './work/slice-log.js';

const MAX_POSITIONS = 30_000;
const MOST_RECENT = 100;
const MS_AN_OPERATION = 10;

/** Rough sizes on the heap. */
const STACK_BYTES = 20;
const POSITION_BYTES = 220;
const NODE_BYTES = 1100;
/** Outside the heap. */
const STACK_LINK_BYTES = 15;

function nestBy(recorder: TreeRecorder | undefined): void {
  nesting.active = recorder;
  reviewPlainness();
}

export class LiveTreeRecorder implements TreeRecorder, Consumer, Bursting {
  readonly tree = new CallTree(RECORDING_LIMITS);
  readonly positions = new Positions(MAX_POSITIONS, packageOfMain());
  private readonly helper = new Helper();
  readonly calls = new Calls(this.tree);
  readonly stalls = new StallWatch(
    this.calls,
    isGuest ? -Infinity : clock.now(),
    currentThread().threadId > 0,
  );
  private readonly busy = new BusyTime(this.calls.outside.root);
  private readonly idle = idleCounter();
  private waits: WaitWatch | undefined = undefined;
  private readonly log: EventLog = new EventLog(() => uninterrupted(this.log.replay));
  private readonly nester = new Nester(this.log);
  readonly follower = this.nester.follower;
  private readonly handlers = new Handlers(this.nester, this.positions, this.calls.outside);
  private readonly slicer = (this.log.reader = new Slicer(
    this.nester.root,
    this.log.turn,
    this.calls,
    this,
  ));
  /** Until the first request. Without one, its samples are never part of the tree. */
  readonly startUp: Window = {
    from: -Infinity,
    until: isGuest ? -Infinity : Infinity,
    functions: new Stacks(),
  };
  /** Adds the CPU samples so far to the tree. */
  takeSamples: (() => void) | undefined = undefined;
  /** Adds the samples of allocations so far. */
  takeAllocations: (() => void) | undefined = undefined;
  private bursts: Bursts | undefined = undefined;
  private hooks: Following<Context> | undefined = undefined;
  /** The moment to which the figures outside any span are up to date, and two totals as they were then. */
  private settled: { time: number; covered: number; idle: number } | undefined = undefined;

  beginTurn(turn: Turn): void {
    this.stalls.beginTurn(turn);
    this.waits?.beginTurn(turn);
  }

  take(slice: Slice): void {
    this.busy.take(slice);
    this.stalls.take(slice);
    this.waits?.take(slice);
    this.calls.log?.take(slice);
  }

  spanBegins(span: SpanRecord, parent: SpanRecord, now: number): void {
    this.waits?.spanBegins(span, parent, now);
  }

  spanEnds(span: SpanRecord, now: number): void {
    this.waits?.spanEnds(span, now);
  }

  callStops(call: Call): void {
    this.stalls.judge(call);
  }

  /** Runs work that reads or changes the figures, once they are up to date with the log. */
  withFigures<Result>(work: () => Result): Result {
    return this.follower.asOverhead(() => {
      this.log.replay();
      return work();
    });
  }

  open(name: Named, begin: number, by: Clock, reach: Reach): Branch {
    return this.nester.open(name, begin, by, reach);
  }

  arrive(begin: number, ownsCaller: boolean, details: RequestDetails): Branch {
    if (this.stalls.servingSince === undefined) this.withFigures(() => this.beginServing(begin));
    const span = this.nester.arrive(begin, details);
    if (ownsCaller) this.hooks?.adopt(span);
    return span;
  }

  abandon(request: OpenRequest, now: number): void {
    if (!this.settled) return;
    const span = request.branch as Span | undefined;
    if (span) span.abandonedAt = span.progress?.awaited ?? [];
    this.tree.open.addCall({ ...kindOf(request, span), abandoned: true }, now - request.begin);
  }

  serveAt(port: number | string): void {
    this.tree.addPort(port);
  }

  rename(nameOf: (root: Named) => string): void {
    this.withFigures(() => this.tree.rename(nameOf));
  }

  get isCrowded(): boolean {
    return this.tree.room.left < RECORDING_LIMITS.nodes / 2;
  }

  get bytes(): { heap: number; external: number } {
    const { stackCount, room } = this.tree;
    const nodes = RECORDING_LIMITS.nodes - room.left;
    return {
      heap: stackCount * STACK_BYTES + this.positions.count * POSITION_BYTES + nodes * NODE_BYTES,
      external: stackCount * STACK_LINK_BYTES,
    };
  }

  get isSkipping(): boolean {
    return this.calls.outside.weight === 0;
  }

  get isSampling(): boolean {
    return this.takeSamples !== undefined;
  }

  /** Returns what this runtime lacks. */
  start(): string[] {
    this.hooks = followCallbacks(this.follower);
    this.tree.hasBusy = this.hooks !== undefined;
    this.settled = this.withFigures(() => this.totals());
    this.resume();
    if (this.hooks) return [];
    return this.nester.useVariable() ? ['busy'] : ['busy', 'await'];
  }

  /** Returns what this runtime lacks. */
  recordWaits(isWanted: boolean): string[] {
    if (!this.hooks) return ['waits'];
    const { slicer, follower, nester } = this;
    this.withFigures(() => {
      follower.tracer?.keep(false);
      follower.tracer = isWanted
        ? new StackTracer(nester.root, callSitesOf(this.positions), follower)
        : undefined;
      follower.tracer?.keep(this.calls.outside.period.isKept);
      follower.handlers?.setPaused(true);
      follower.handlers = isWanted ? this.handlers : undefined;
      follower.handlers?.setPaused(nesting.active === undefined);
      this.waits = isWanted ? new WaitWatch(slicer.root, this.log.turn) : undefined;
    });
    this.hooks.tellCauses(isWanted);
    this.tree.hasWaits = true;
    return [];
  }

  setDuty(duty: DutyOption): void {
    this.bursts?.stop();
    this.bursts = undefined;
    if (this.handlers.burst) this.handlers.beginBurst(this.activity(), false);
    this.resume();
    this.weigh(1);
    if (duty === 1) return;
    const budget =
      duty === 'auto' ? new AutoBudget(this.usage()) : new FixedBudget(duty, this.usage());
    this.tree.hasDuty ||= duty !== 'auto';
    this.bursts = new Bursts(this, budget);
  }

  usage(): Usage {
    const time = clock.now();
    const { spans, calls } = this.nester;
    const { callbacks } = this.follower;
    return {
      time,
      busy: time - (this.idle?.read() ?? 0),
      callbacks,
      spans,
      calls,
      looks: this.handlers.looks,
    };
  }

  weigh(weight: number): void {
    if (weight === this.calls.outside.weight) return;
    this.settle();
    this.calls.weigh(weight);
    this.tree.hasDuty ||= this.isSkipping;
    this.follower.tracer?.keep(weight > 0);
  }

  markBurst(begins: boolean): void {
    if (!this.waits) return;
    if (begins) this.handlers.beginBurst(this.activity(), true);
    else this.handlers.burst?.endBurst(this.activity());
  }

  openSpans(): { recorded: number; unseen: number } {
    const all =
      taps.normal.running +
      taps.always.running +
      taps.never.running +
      nesting.requests +
      this.handlers.open;
    const { calls } = this;
    return this.withFigures(() => ({
      recorded: calls.openAndKept - calls.underWay.silentSpans(clock.now()),
      unseen: all - calls.open,
    }));
  }

  extra(begin: () => Branch | undefined): Branch | undefined {
    return this.bursts?.extra(begin);
  }

  beat(now: number): void {
    if (nesting.active === undefined) this.stalls.beat(now);
  }

  pause(givesUp: boolean): void {
    nestBy(undefined);
    this.hooks?.pause();
    this.handlers.setPaused(true);
    this.follower.setOn(false);
    this.withFigures(() => {
      if (givesUp) this.tree.duty.unfinished += this.calls.openAndKept;
      this.calls.pause(givesUp);
    });
  }

  resume(): void {
    this.hooks?.resume();
    this.handlers.setPaused(false);
    if (this.hooks) this.follower.setOn(true);
    nestBy(this);
  }

  stop(): void {
    nestBy(undefined);
    this.takeSamples?.();
    this.hooks?.stop();
    this.handlers.stop();
    this.follower.setOn(false);
    this.weigh(1);
    this.hooks = this.settled = undefined;
  }

  /** Comes before the program's scripts are compiled, as far as that can be. */
  expectPositions(): void {
    watchCompiling();
    // A sandbox can load nothing once its test file is over.
    if (isTestFile()) this.helper.prepare();
  }

  asOverhead<Result>(work: () => Result): Result {
    return this.follower.asOverhead(work);
  }

  save(withSamples: boolean): SavedTree {
    return this.asOverhead(() => {
      const { tree, positions } = this;
      if (withSamples) {
        this.takeSamples?.();
        this.takeAllocations?.();
        positions.identifyScripts();
      } else positions.addMaps();
      if (isExiting()) this.withFigures(() => this.waits?.threadEnds());
      this.settle();
      this.handlers.burst?.extendTo(this.activity());
      const indexOf = positions.count > 0 ? positions.indexOf : undefined;
      const requests = this.settled ? (nesting.listRequests?.() ?? []) : [];
      if (this.settled) this.calls.underWay.listInto(tree.open, requests, this.settled.time);
      const saved = saveTree(tree, this.calls.unnamed, indexOf);
      tree.open.keep(({ abandoned }) => abandoned === true);
      // What will end this wait is not known yet.
      const time = this.calls.outside.period.isKept ? (this.waits?.pendingOutside ?? 0) : 0;
      if (time > 0)
        (saved.outside.waits ??= []).push({ kind: 'other', count: 0, time, queued: 0, behind: 0 });
      if (!indexOf) return saved;
      const lines = rowsOf([tree.lines], indexOf);
      return { ...saved, code: { ...positions.save([processStart(), today()]), lines } };
    });
  }

  takeRecent(): SavedRecent[] {
    const { tree, positions } = this;
    const indexOf = positions.count > 0 ? positions.indexOf : undefined;
    const roots = tree.root.children.filter(({ recent }) => recent);
    const saved = roots
      .sort((a, b) => b.recent!.duration - a.recent!.duration)
      .slice(0, MOST_RECENT)
      .map(({ scope, name, recent }) => {
        const { date, duration } = recent!;
        return { scope, name, date, duration, ...saveCalls(recent!, tree.hasBusy, indexOf) };
      });
    for (const node of roots) node.recent = undefined;
    return saved;
  }

  symbolicate(saved: SavedTree): Symbolicated {
    const { code } = saved;
    if (!code) return { tree: saved, rename: ({ name }) => name };
    return this.asOverhead(() => {
      const symbols = this.helper.symbolsOf(code);
      for (const note of symbols.notes) registry.notes.add(note);
      return withSymbols(saved, symbols);
    });
  }

  forget(scope?: string): void {
    this.takeSamples?.();
    if (scope === undefined) this.takeAllocations?.();
    this.settle();
    this.drain(scope);
  }

  drain(scope?: string): void {
    const { tree } = this;
    uninterrupted(() => {
      if (scope === undefined) {
        this.waits?.forgetOutside();
        tree.startUp = new Stacks();
        tree.lines = linesTable();
        tree.paused = 0;
        tree.forgetBytes();
        tree.duty = new Duty();
      }
      tree.clear(scope);
      tree.open.keep((it) => it.scope !== (scope ?? it.scope));
      for (const node of this.calls.unnamed) if ((scope ?? node.scope) === node.scope) node.clear();
    });
  }

  /** How much the thread has done, with or without hooks: its asynchronous operations, and for one that has none, its work. */
  private activity(): number {
    return (this.hooks?.operations() ?? 0) + this.usage().busy / MS_AN_OPERATION;
  }

  private totals(): NonNullable<typeof this.settled> {
    const time = isClockDisplaced() ? this.slicer.latest : clock.now();
    return { time, covered: this.slicer.root.coveredUntil(time), idle: this.idle?.read() ?? 0 };
  }

  /** Brings the thread's tree up to date. */
  private settle(): void {
    this.withFigures(() => {
      const before = this.settled;
      if (before) {
        const now = (this.settled = this.totals());
        const time = elapsed(before.time, now.time);
        const { root, period } = this.calls.outside;
        root.total += Math.max(time - (now.covered - before.covered), 0);
        this.busy.settle(this.hooks ? time - (now.idle - before.idle) : 0);
        this.tree.duty[period.isKept ? 'recorded' : 'skipped'] += time;
      }
      this.calls.handOverAll();
    });
  }

  /** All that has been recorded so far was start-up. */
  private beginServing(now: number): void {
    const { tree, startUp } = this;
    this.calls.handOverAll();
    this.stalls.servingSince = now;
    tree.addPort(0);
    // A guest has come to a program that is under way.
    if (isGuest) return;
    startUp.until = now;
    tree.startUp.take(startUp.functions);
    for (const wait of tree.root.waits ?? []) wait.serial = 0;
    for (const node of tree.root.walk()) {
      node.early = node.calls;
      node.setStallsAside();
    }
  }
}
