/** Begins and ends the calls of root spans, and hands their figures over to the thread's tree. */

import { uninterrupted } from '#platform/ending/interrupts';
import { unseenDateOf } from '../../core/dates.js';
import type { Named } from '../../core/nesting.js';
import type { CallTree } from '../../tree/call-tree.js';
import { NOBODY, type SwitchLog } from '../work/slice-log.js';
import { SLOWEST_NODES, TreeNode } from '../../tree/node.js';
import { Tally } from '../../tree/tally.js';
import { Call, type CallNode } from './call.js';
import { CallPools } from './call-pools.js';

/** Past this many, calls hand their figures over early, so that one which never ends is not kept alive. */
const MAX_UNSAVED = 1000;

export class Calls {
  /** Stands for the time outside any span. It never ends. */
  readonly outside: Call;
  /** The spans that have begun since the last pause and are open, and those of them in calls that are kept. */
  open = 0;
  kept = 0;
  private pauses = 0;
  /** Set while the CPU is sampled. */
  log: SwitchLog | undefined = undefined;
  private readonly unsaved: Call[] = [];
  private readonly pools = new CallPools(this.unsaved);
  private crowd = MAX_UNSAVED;

  constructor(private readonly tree: CallTree) {
    this.outside = new Call({ span: tree.root, spare: [], open: 0 }, this.unsaved);
    this.outside.name = this.outside.root.target = tree.root;
  }

  /** The nodes of the requests that are under way, parents first. */
  get unnamed(): CallNode[] {
    return this.unsaved.flatMap((call) => (call.name || !this.counts(call) ? [] : call.changed));
  }

  begin(span: Named, name: Named | undefined, now: number): Call {
    if (this.unsaved.length > this.crowd) this.handOverAll();
    const call = this.pools.take(span);
    call.name = name;
    call.root.target = undefined;
    call.began = now;
    call.isKept = this.outside.isKept;
    call.pauses = this.pauses;
    call.isUnderWay = true;
    call.pool.open++;
    return call;
  }

  /** A span of the call has begun, or with -1, ended. */
  count(call: Call, step: number): void {
    call.open += step;
    if (call.pauses !== this.pauses) return;
    this.open += step;
    if (call.isKept) this.kept += step;
  }

  /** The calls under way are followed no further. */
  giveUp(): void {
    this.outside.pauses = ++this.pauses;
    this.open = this.kept = 0;
  }

  /** Its root span has ended. `duration` is NaN if that was dropped. Other spans of it may go on. */
  end(call: Call, duration: number): void {
    call.pool.open--;
    if (!this.addsUpAtOnce(call, duration)) this.finish(call, duration);
    call.isUnderWay = false;
    call.copy = undefined;
    this.pools.putBack(call);
  }

  /** Brings the thread's tree up to date, but for the requests that are under way. */
  handOverAll(): void {
    uninterrupted(() => {
      for (const call of [...this.unsaved])
        if (call.name || !this.counts(call))
          this.handOver(call, call.isUnderWay && this.counts(call));
      this.crowd = 2 * this.unsaved.length + MAX_UNSAVED;
    });
  }

  /** The quick way for the most common call: one span, with nothing but its times, and not the slowest. */
  private addsUpAtOnce(call: Call, duration: number): boolean {
    const { root, changed, name } = call;
    if (!this.counts(call) || this.log !== undefined || !root.hasOnlyTimes) return false;
    const target = this.tree.root.shortcuts?.get(name!);
    const { unsaved } = this;
    if (changed.length !== 1 || root.target !== undefined || call.index !== unsaved.length - 1)
      return false;
    if (target?.slowest === undefined || !(duration <= target.slowest.duration)) return false;
    // From here on no function is called, so no interrupt can come.
    target.calls += root.calls;
    target.total += root.total;
    target.self += root.self;
    target.busy += root.busy;
    if (root.max > target.max) target.max = root.max;
    root.calls = root.total = root.self = root.busy = root.max = 0;
    root.isChanged = false;
    changed.pop();
    unsaved.pop();
    return true;
  }

  private finish(call: Call, duration: number): void {
    uninterrupted(() => {
      const target = this.counts(call) ? this.targetOf(call) : undefined;
      const isSlowest = target !== undefined && duration > (target.slowest?.duration ?? -1);
      this.handOver(call, isSlowest);
      if (!isSlowest) return;
      const { root, functions } = call.copy!;
      target.slowest = { date: unseenDateOf(call.began), duration, root, functions };
    });
  }

  private handOver(call: Call, isCopied: boolean): void {
    const { tree, log, unsaved } = this;
    const { changed, root } = call;
    const counts = this.counts(call);
    // One that was given up still has to take back the spans that it has told of as running.
    const isKnown = counts || (call.isKept && root.target !== undefined);
    if (isCopied) this.copy(call);
    for (const node of changed) {
      if (!counts) {
        tree.clearNode(node);
        log?.redirect(node, NOBODY, undefined);
      }
      if (isKnown) this.move(node, isCopied ? call.copy!.functions : undefined);
      node.running = node.guesses = 0;
      node.isChanged = false;
    }
    if (changed.length === 0) return;
    while (changed.length > 0) changed.pop();
    const last = unsaved.pop()!;
    if (last !== call) unsaved[(last.index = call.index)] = last;
  }

  private move(node: CallNode, functions: Tally | undefined): void {
    const { tree } = this;
    const above = node.depth > 1 ? node.parent.target : undefined;
    const target = (node.target =
      above?.nodeForSeries(node.span, tree.room) ?? this.targetOf(node.call));
    // In the thread's tree it may fold into an ancestor, whose total has it already.
    if (above !== undefined && target.depth <= above.depth) node.total = 0;
    if (target.calls === 0 && node.calls === 1) node.setStallsAside();
    tree.move(node, target);
    this.log?.redirect(node, target, functions);
  }

  private counts({ isKept, pauses }: Call): boolean {
    return isKept && pauses === this.pauses;
  }

  private targetOf({ root, name }: Call): TreeNode {
    const { tree } = this;
    return (root.target = root.target?.live ?? tree.root.nodeForSeries(name!, tree.room));
  }

  private copy(call: Call): void {
    const room = { left: SLOWEST_NODES };
    const copy = (call.copy ??= {
      root: new TreeNode(call.root.parent).nodeFor(call.name!, room),
      room,
      functions: new Tally(),
    });
    const twins = new Map<TreeNode, TreeNode>();
    for (const node of call.changed) {
      const twin = twins.get(node.parent)?.nodeFor(node, copy.room) ?? copy.root;
      twins.set(node, twin);
      twin.addNode(node);
      node.stacks?.visit(({ self }, path) => self > 0 && copy.functions.addSample(path, self));
    }
  }
}
