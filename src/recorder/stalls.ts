/** Finds the calls that ran for long within one turn of the event loop, and the span in each that did. */

import { STALL } from '../tree/figures.js';
import { Stacks } from '../tree/stacks.js';
import { Stalls } from '../tree/stalls.js';
import type { Slice, SliceConsumer, Turn } from './slice.js';
import type { Call, CallNode } from './calls/call.js';
import type { Window } from './work/slice-log.js';

const STALL_MS = 50;
/** Once a call has run for this long in a turn, its time is told apart by node. */
const WATCHED_MS = 5;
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

export class StallWatch implements SliceConsumer {
  /** Set while the CPU is sampled: the stalls whose samples are still to come. */
  windows: Window[] | undefined = undefined;
  /** When the first request came. */
  servingSince: number | undefined = undefined;
  /** The beginning of this turn, or the end of the last stall in it. */
  private since = NaN;
  /** The calls that have run for long in this turn, and the most spans that were open meanwhile. */
  private readonly watched = new Map<Call, { nodes: CallNode[]; open: number }>();
  /** The samples of this turn that were taken away before its end. */
  private samples: Stacks | undefined = undefined;

  constructor(
    private readonly crowd: Crowd,
    private readonly start: number,
    private readonly isWorker = false,
  ) {}

  beginTurn({ began }: Turn): void {
    this.rest(began);
  }

  take({ span: { node }, from, until, turn, isOurs, sleep }: Slice): void {
    if (isOurs || until === from) return;
    // A pool's worker sleeps between its tasks. Any other sleep holds up the event loop, as work does.
    if (sleep && this.isWorker && node.call === this.crowd.outside) return this.rest(until);
    const { call } = node;
    if (call.turn !== turn.number) {
      call.turn = turn.number;
      call.held = 0;
      call.heldFrom = from;
    }
    if ((call.held += until - from) < WATCHED_MS) return;
    call.heldUntil = until;
    if (node.held === 0) this.watch(node);
    node.held += until - from;
  }

  /** For a call that will run no more in this turn. */
  judge(call: Call): void {
    call.turn = -1;
    if (call.held < WATCHED_MS) return;
    const { nodes, open } = this.watched.get(call) ?? { nodes: [], open: 0 };
    this.watched.delete(call);
    if (call.held >= STALL_MS && nodes.length > 0) this.record(call, nodes, open);
    for (const node of nodes) node.held = 0;
    call.held = 0;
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

  private rest(until: number): void {
    if (this.watched.size > 0) for (const call of this.watched.keys()) this.judge(call);
    this.since = until;
    this.samples = undefined;
  }

  private watch(node: CallNode): void {
    const { call } = node;
    const watched = this.watched.get(call) ?? { nodes: [], open: 0 };
    this.watched.set(call, watched);
    watched.nodes.push(node);
    let own = 0;
    for (let it: CallNode | undefined = node; it; it = it.parent) own += it.open;
    watched.open = Math.max(watched.open, this.crowd.open - own);
  }

  private record(call: Call, nodes: CallNode[], othersOpen: number): void {
    const within = new Map<CallNode, number>();
    for (const node of nodes)
      for (let it = node; it.parent; it = it.parent)
        within.set(it, (within.get(it) ?? 0) + node.held);
    const least = Math.max(MOST * call.held, STALL_MS);
    const [node, time] = [...within].reduce<[CallNode, number]>(
      (deepest, it) => (it[1] >= least && it[0].depth > deepest[0].depth ? it : deepest),
      [call.root, call.held],
    );

    const { servingSince } = this;
    const isEarly =
      call === this.crowd.outside && call.heldFrom < (servingSince ?? this.start + START_UP_MS);
    const stalls = isEarly ? (node.earlyStalls ??= new Stalls()) : (node.stalls ??= new Stalls());
    const crowded = Number(servingSince !== undefined || othersOpen > 0);
    STALL.add(stalls.values, STALL.load({ count: 1, time, max: time, crowded }));
    const { functions } = stalls;
    if (this.samples) functions.take(this.samples);
    this.samples = undefined;
    this.since = call.heldUntil;
    this.windows?.push({ from: call.heldFrom, until: call.heldUntil, functions, isStall: true });
    node.markChanged();
  }
}
