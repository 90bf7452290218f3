/**
 * Each call of a root span records into a small tree of its own, whose figures go to the thread's tree
 * when the call ends or a profile is saved. So the slowest call can be kept whole, and a request can get
 * its name at its end.
 */

import type { Named } from '../../core/nesting.js';
import { RECORDING_LIMITS } from '../../tree/call-tree.js';
import { TreeNode, type SlowestCall } from '../../tree/node.js';
import type { Room } from '../../tree/stacks.js';

/** Its figures are those that the thread's tree does not have yet. */
export class CallNode extends TreeNode {
  /** Its spans that are open. */
  open = 0;
  isChanged = false;
  /** For the watch on stalls: how long it has run in this turn, once its call has run for long. */
  held = 0;
  /** For the log of slices: its number there, or -1. */
  logged = -1;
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

/** It is the room for its own nodes. */
export class Call implements Room {
  left = RECORDING_LIMITS.nodes;
  /** Its place among the changed calls, while its root is changed. */
  index = -1;
  /** Whether its root span is still open. */
  isUnderWay = true;
  /** Its root's node in the thread's tree, once it has handed figures over. */
  target: TreeNode | undefined = undefined;
  /** A copy of what it has handed over, in case it proves the slowest. */
  copy: (Pick<SlowestCall, 'root' | 'functions'> & Room) | undefined = undefined;
  /** For the watch on stalls: the last turn in which it ran, for how long, and from when until when. */
  turn = -1;
  held = 0;
  heldFrom = 0;
  heldUntil = 0;
  declare readonly root: CallNode;
  /** What its root is called in the thread's tree. A request has no name until it ends. */
  declare name: Named | undefined;
  /** Its figures count for as long as this does. */
  declare period: Period;
  declare readonly began: number;
  /** The thread's calls that have figures to hand over. */
  declare readonly changed: Call[];

  constructor(name: Named, began: number, period: Period, changed: Call[]) {
    this.root = new CallNode(name, undefined, this);
    this.name = name;
    this.began = began;
    this.period = period;
    this.changed = changed;
  }
}

/** The calls that begin in one burst, or between two. Without a duty there is just one. */
export interface Period {
  /** Whether their figures are recorded. */
  isKept: boolean;
  /** How many of their spans are open. */
  open: number;
}
