/**
 * Each call of a root span records into a small tree of its own, whose figures go to the thread's tree
 * when the call ends or a profile is saved. So the slowest call can be kept whole, and a request can get
 * its name at its end.
 */

import type { Named } from '../../core/nesting.js';
import { RECORDING_LIMITS } from '../../tree/call-tree.js';
import { NODE } from '../../tree/figures.js';
import { TreeNode, type CallSet } from '../../tree/node.js';
import type { Room } from '../../tree/stacks.js';
import type { Span } from '../spans/span.js';

const { calls: CALLS, total: TOTAL, self: SELF, max: MAX } = NODE.at;

/** Its figures are those that the thread's tree does not have yet. */
export class CallNode extends TreeNode {
  /** Its spans that are open. */
  open = 0;
  isChanged = false;
  /** Set if a span has left it for another name. Unless others stay, what that has recorded goes along. */
  renamedTo: Named | undefined = undefined;
  declare readonly call: Call;

  constructor(name: Named, parent: CallNode | undefined, call: Call) {
    super(name, parent, parent ? parent.depth + 1 : 1);
    this.call = call;
  }

  /** What it is called in the thread's tree. */
  get named(): Named {
    const { renamedTo } = this;
    return renamedTo !== undefined && this.open + this.calls === 0 ? renamedTo : this;
  }

  /** `covered` is the time in which it had a child open. Within a span of the same node, it adds nothing to the total. */
  addCall(duration: number, covered: number, isOutermost: boolean): void {
    const { values } = this;
    values[CALLS]++;
    if (isOutermost) values[TOTAL] += duration;
    if (duration > covered) values[SELF] += duration - covered;
    if (duration > values[MAX]) values[MAX] = duration;
    this.markChanged();
  }

  markChanged(): void {
    if (this.isChanged) return;
    this.isChanged = true;
    const { call, parent } = this;
    if (parent) parent.markChanged();
    else call.index = call.changed.push(call) - 1;
  }

  protected override newChild(name: Named): this {
    return new CallNode(name, this, this.call) as this;
  }
}

/** A call counts its nodes against a limit of its own. Once all of its spans have ended, it is used again for a call of its name. */
export class Call implements Room {
  left = RECORDING_LIMITS.nodes;
  /** Its place among the changed calls, while its root is changed. */
  index = -1;
  /** Its spans that are open, and whether its root span is one. */
  open = 0;
  isUnderWay = false;
  began = 0;
  /** With waits: when its code last went on from one. */
  wentOn = NaN;
  /** Set while it is listed as under way: its root span, and its place in that list. */
  span: Span | undefined = undefined;
  listedAt = -1;
  /** How many calls it stands for. */
  weight = 1;
  /** What its root is called in the thread's tree. A request has no name until it ends. */
  name: Named | undefined = undefined;
  /** Its root's node in the thread's tree, once it has handed figures over. */
  target: TreeNode | undefined = undefined;
  /** A copy of what it has handed over, in case it proves slow. */
  copy: CallSet | undefined = undefined;
  readonly root: CallNode;

  constructor(
    /** Its name, or what stands for that until a request ends. */
    readonly kind: Named,
    /** Its figures count for as long as this does. */
    public period: DutyPeriod,
    /** The thread's calls that have figures to hand over. */
    readonly changed: Call[],
  ) {
    this.root = new CallNode(kind, undefined, this);
  }
}

/** The calls that begin in one burst, or between two. Without a duty there is just one. */
export interface DutyPeriod {
  /** Whether their figures are recorded. */
  isKept: boolean;
  /** How many of their spans are open. */
  open: number;
}
