/** Begins and ends the calls of root spans, and hands their figures over to the thread's tree. */

import { unseenDateOf } from '../../core/dates.js';
import type { Named } from '../../core/nesting.js';
import { RECORDING_LIMITS, type CallTree } from '../../tree/call-tree.js';
import { addBranch, blankSet, classOf, LEAST_CLASS_MS } from '../../tree/classes.js';
import { NODE } from '../../tree/figures.js';
import type { CallSet, DurationClass, TreeNode } from '../../tree/node.js';
import type { Stacks } from '../../tree/stacks.js';
import { forTally } from '../work/paths.js';
import type { SliceLog } from '../work/slice-log.js';
import { Call, type CallNode, type DutyPeriod } from './call.js';
import { UnderWay } from './under-way.js';

/** Past this many, calls hand their figures over early, so that one which never ends is not kept alive. */
const MAX_CHANGED = 1000;
/** How many ended calls are kept to be used again, and the most nodes that one may have. */
const MAX_SPARE = 200;
const SPARE_NODES = 20;
/** The nodes of one slowest call. */
const SLOWEST_NODES = 200;
const { calls: CALLS, total: TOTAL } = NODE.at;

export class Calls {
  /** Stands for the time outside any span. It never ends, and its period is the one that new calls get. */
  readonly outside: Call;
  /** Set while the CPU is sampled. */
  log: SliceLog | undefined = undefined;
  readonly underWay = new UnderWay();
  private kept: DutyPeriod = { isKept: true, open: 0 };
  private skipped: DutyPeriod = { isKept: false, open: 0 };
  private readonly changed: Call[] = [];
  private mostChanged = MAX_CHANGED;
  private readonly spare = new Map<Named, Call[]>();
  private spareCount = 0;

  constructor(private readonly tree: CallTree) {
    this.outside = new Call(tree.root, this.kept, this.changed);
    this.outside.name = this.outside.target = tree.root;
  }

  /** The open spans that have begun since the hooks were last set, and those of them that are recorded. */
  get open(): number {
    return this.kept.open + this.skipped.open;
  }

  get openAndKept(): number {
    return this.kept.open;
  }

  /** The nodes of the requests that are under way, parents first. */
  get unnamed(): TreeNode[] {
    return this.changed.flatMap(({ name, period, root }) =>
      name || !period.isKept ? [] : [...root.walk()],
    );
  }

  /** A request has only a `kind` until it ends. */
  begin(kind: Named, name: Named | undefined, now: number): Call {
    if (this.changed.length > this.mostChanged) this.handOverAll();
    const { period, weight } = this.outside;
    const spare = this.spare.get(kind)?.pop();
    if (spare) this.spareCount--;
    if (spare?.root.isChanged) this.handOver(spare, false);
    const call = spare ?? new Call(kind, period, this.changed);
    call.isUnderWay = true;
    call.period = period;
    call.weight = weight;
    call.name = name;
    call.target = undefined;
    call.began = now;
    call.wentOn = NaN;
    return call;
  }

  /** Root spans without children add up in a spare call of their name, unless they are slow. */
  forLeaf(name: Named, duration: number): Call | undefined {
    const spares = this.spare.get(name);
    const call = spares?.[spares.length - 1];
    const slowest = call?.target?.recent;
    if (!call || !slowest || !(duration <= slowest.duration && duration < LEAST_CLASS_MS))
      return undefined;
    call.period = this.outside.period;
    call.weight = this.outside.weight;
    return call;
  }

  /** How many the calls that begin from now on stand for, and the time outside them. With 0 they are not recorded. */
  weigh(weight: number): void {
    this.outside.weight = weight;
    this.outside.period = weight > 0 ? this.kept : this.skipped;
  }

  /** The calls under way are followed no further. Unless they are given up, those that are recorded still count when they end. */
  pause(givesUp: boolean): void {
    if (givesUp) {
      this.kept.isKept = false;
      this.kept = { isKept: true, open: 0 };
    }
    this.skipped = { isKept: false, open: 0 };
    this.weigh(this.outside.weight);
  }

  /** Its root span has ended. `duration` is NaN if that was dropped. Other spans of it may go on. */
  end(call: Call, duration: number, isAnswered = true): void {
    const target = call.period.isKept ? this.targetOf(call) : undefined;
    const isSlowest = target !== undefined && duration > (target.recent?.duration ?? -1);
    const its = target && isAnswered ? this.classFor(call, target, duration) : undefined;
    call.isUnderWay = false;
    this.underWay.remove(call);
    this.handOver(call, isSlowest, its);
    if (isSlowest)
      target.offerSlowest(
        (target.recent = { ...call.copy!, date: unseenDateOf(call.began), duration }),
      );
    call.copy = undefined;
    if (call.open === 0 && RECORDING_LIMITS.nodes - call.left < SPARE_NODES) this.keepSpare(call);
  }

  /** Brings the thread's tree up to date, but for the requests that are under way. */
  handOverAll(): void {
    for (const call of [...this.changed])
      if (call.name || !call.period.isKept)
        this.handOver(call, call.isUnderWay && call.period.isKept);
    this.mostChanged = 2 * this.changed.length + MAX_CHANGED;
  }

  /** The class gets what the call has handed over so far. */
  private classFor(call: Call, target: TreeNode, duration: number): DurationClass | undefined {
    const { began, copy, weight } = call;
    if (began + duration < target.firstEnded) target.firstEnded = began + duration;
    const its =
      began >= target.firstEnded ? classOf(target, duration, this.tree.roomForClasses) : undefined;
    if (its === undefined) return undefined;
    its.seen++;
    if (copy) addBranch(its.root, copy.root, its, weight);
    if (copy) its.functions.addAll(copy.functions);
    return its;
  }

  /** To make a call's nodes anew would cost more than all else that is done for it. */
  private keepSpare(call: Call): void {
    const { spare } = this;
    if (++this.spareCount + spare.size > MAX_SPARE) {
      spare.clear();
      this.spareCount = 1;
    }
    const others = spare.get(call.kind);
    if (others) others.push(call);
    else spare.set(call.kind, [call]);
  }

  private handOver(call: Call, isCopied: boolean, its?: DurationClass): void {
    const { root, period } = call;
    const copy = isCopied ? (call.copy ??= blankSet(call.name!, SLOWEST_NODES)) : undefined;
    if (copy) this.copy(root, copy.root, copy, 1);
    if (its) this.copy(root, its.root, its, call.weight);
    // One that was given up still has to take back the spans that it has told of as running.
    const target = period.isKept || call.target ? this.targetOf(call) : undefined;
    if (call.weight > 1 && period.isKept) this.tree.duty.inferred += (call.weight - 1) * root.calls;
    this.move(root, target, (copy ?? its) && [copy, its].flatMap((it) => it?.functions ?? []));
    const last = this.changed.pop()!;
    if (last !== call) this.changed[(last.index = call.index)] = last;
  }

  /** `functions` also get the node's CPU samples that are still to come. */
  private move(node: CallNode, target: TreeNode | undefined, functions?: Stacks[]): void {
    const { tree } = this;
    const { values, children } = node;
    const { isKept } = node.call.period;
    if (!isKept) node.clear();
    if (node.stalls && target?.values[CALLS] === 0 && values[CALLS] === 1) node.setStallsAside();
    if (target) tree.move(node, target, node.call.weight);
    this.log?.redirect(node, isKept ? target : undefined, functions);
    for (let at = 0; at < values.length; at++) values[at] = 0;
    node.isChanged = false;
    node.renamedTo = undefined;
    for (let at = 0; at < children.length; at++) {
      const child = children[at];
      if (!child.isChanged) continue;
      const below = target?.nodeFor(child.named, tree.room);
      // In the thread's tree it may fold into an ancestor, whose total has it already.
      if (below && below.depth <= target!.depth) child.values[TOTAL] = 0;
      this.move(child, below, functions);
    }
  }

  private targetOf(call: Call): TreeNode {
    const { root, room } = this.tree;
    // A handler that has given way is called as the root is.
    return (call.target =
      call.target?.live ?? (call.name === root ? root : root.nodeFor(call.name!, room)));
  }

  private copy(node: CallNode, twin: TreeNode, set: CallSet, times: number): void {
    twin.addNode(node, times);
    node.stacks?.visit(
      ({ weight }, path) => weight > 0 && set.functions.add(forTally(path), weight),
    );
    for (const child of node.children)
      if (child.isChanged) this.copy(child, twin.nodeFor(child.named, set), set, times);
  }
}
