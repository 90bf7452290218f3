/**
 * Finds the calls that ran for long within one turn of the event loop, and the span in each that did. Between
 * bursts there are no slices. There a stall is a long time without a beat, and its samples tell how much of it was work.
 */

import type { CallTree } from '../tree/call-tree.js';
import { STALL } from '../tree/figures.js';
import { Stacks } from '../tree/stacks.js';
import { Stalls } from '../tree/stalls.js';
import type { Slice, SliceConsumer, Turn } from './slice.js';
import type { Call, CallNode } from './calls/call.js';
import { OURS } from './work/paths.js';
import type { Window } from './work/slice-log.js';

const STALL_MS = 50;
/** Short slices add up until they reach this, and then count for the last of them. */
const GRAIN_MS = 0.25;
/** A child is the one that stalled if it ran for this part of the time. */
const MOST = 0.8;
/** Where no request has come, start-up lasts this long. */
const START_UP_MS = 1000;

/** What the watch needs to know of the thread's calls. */
export interface Crowd {
  readonly outside: Call;
  /** How many spans are open. */
  readonly open: number;
}

/** What one call has run in this turn. */
interface Held {
  time: number;
  readonly from: number;
  until: number;
  readonly byNode: Map<CallNode, number>;
  /** The most spans of other calls that were open meanwhile. */
  othersOpen: number;
}

export class StallWatch implements SliceConsumer {
  /** Set while the CPU is sampled: the stalls whose samples are still to come. */
  windows: Window[] | undefined = undefined;
  /** When the first request came. */
  servingSince: number | undefined = undefined;
  /** The beginning of this turn, the end of the last stall in it, or the last beat. */
  private since = Infinity;
  private uncounted = 0;
  private readonly held = new Map<Call, Held>();
  /** The samples of this turn that were taken away before its end. */
  private samples: Stacks | undefined = undefined;
  /** Of the windows, those that belong to no recorded call. */
  private readonly unrecorded: Window[] = [];

  constructor(
    private readonly crowd: Crowd,
    private readonly start: number,
    private readonly isWorker = false,
  ) {}

  beginTurn({ began }: Turn): void {
    this.rest(began);
  }

  take({ span: { node }, from, until, isOurs, sleep }: Slice): void {
    if (isOurs) return;
    // A pool's worker sleeps between its tasks. Any other sleep holds up the event loop, as work does.
    if (sleep && this.isWorker && node.call === this.crowd.outside) return this.rest(until);
    if ((this.uncounted += until - from) >= GRAIN_MS) this.count(node, from, until);
  }

  /** For a call that will run no more in this turn. */
  judge(call: Call): void {
    const held = this.held.size > 0 ? this.held.get(call) : undefined;
    if (held === undefined) return;
    this.held.delete(call);
    if (held.time < STALL_MS) return;
    if (call.period.isKept) this.record(call, held);
    else this.holdBack(held.from, held.until);
  }

  /** While there are no hooks: the event loop has turned, or gone on to another request. */
  beat(now: number): void {
    if (now - this.since >= STALL_MS) this.holdBack(this.since, now);
    this.since = now;
    this.samples = undefined;
  }

  /** The turn under way may become a stall, so samples that are taken away now are kept for it. */
  presentWindow(): Window {
    return {
      from: this.since,
      until: Infinity,
      functions: (this.samples ??= new Stacks()),
      isStall: !this.isWorker,
    };
  }

  /** The samples of all windows have come. A stall of no recorded call goes under its chief function. */
  settleUnrecorded(tree: CallTree): void {
    for (const { functions } of this.unrecorded.splice(0)) {
      const time = functions.total - functions.totalUnder(OURS);
      if (time < STALL_MS) continue;
      const [{ name, line }] = functions.tally();
      const node = tree.betweenBursts.nodeFor({ scope: '', name: `${name}:${line}` }, tree.room);
      addStall((node.stalls ??= new Stalls()), time, true).addAll(functions);
    }
  }

  private rest(until: number): void {
    if (this.held.size > 0) for (const call of this.held.keys()) this.judge(call);
    this.since = until;
    this.uncounted = 0;
    this.samples = undefined;
  }

  private count(node: CallNode, from: number, until: number): void {
    const { uncounted: time } = this;
    const held = this.held.get(node.call) ?? {
      time: 0,
      from,
      until,
      byNode: new Map(),
      othersOpen: 0,
    };
    let own = 0;
    for (let it: CallNode | undefined = node; it; it = it.parent) own += it.open;
    held.time += time;
    held.until = until;
    held.byNode.set(node, (held.byNode.get(node) ?? 0) + time);
    held.othersOpen = Math.max(held.othersOpen, this.crowd.open - own);
    this.held.set(node.call, held);
    this.uncounted = 0;
  }

  private holdBack(from: number, until: number): void {
    if (!this.windows) return;
    const functions = new Stacks();
    this.unrecorded.push(this.awaitSamples(from, until, functions));
  }

  private record(call: Call, held: Held): void {
    const within = new Map<CallNode, number>();
    for (const [node, time] of held.byNode)
      for (let it = node; it.parent; it = it.parent) within.set(it, (within.get(it) ?? 0) + time);
    const least = Math.max(MOST * held.time, STALL_MS);
    const [node, time] = [...within].reduce<[CallNode, number]>(
      (deepest, it) => (it[1] >= least && it[0].depth > deepest[0].depth ? it : deepest),
      [call.root, held.time],
    );

    const { servingSince } = this;
    const isEarly =
      call === this.crowd.outside && held.from < (servingSince ?? this.start + START_UP_MS);
    const stalls = isEarly ? (node.earlyStalls ??= new Stalls()) : (node.stalls ??= new Stalls());
    const isCrowded = servingSince !== undefined || held.othersOpen > 0;
    this.awaitSamples(held.from, held.until, addStall(stalls, time, isCrowded));
    node.markChanged();
  }

  private awaitSamples(from: number, until: number, functions: Stacks): Window {
    const window = { from, until, functions, isStall: true };
    if (this.samples) functions.take(this.samples);
    this.samples = undefined;
    this.since = until;
    this.windows?.push(window);
    return window;
  }
}

/** Returns the table for its samples. */
function addStall({ values, functions }: Stalls, time: number, isCrowded: boolean): Stacks {
  STALL.add(values, STALL.load({ count: 1, time, max: time, crowded: Number(isCrowded) }));
  return functions;
}
