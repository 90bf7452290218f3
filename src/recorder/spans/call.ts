/**
 * Each call of a root span records into a small tree of its own, whose figures go to the thread's tree
 * when the call ends or a profile is saved. So the slowest call can be kept whole, and a request can get
 * its name at its end.
 */

import type { Named } from '../../core/nesting.js';
import { RECORDING_LIMITS } from '../../tree/call-tree.js';
import { TreeNode, type Room } from '../../tree/node.js';
import type { Tally } from '../../tree/tally.js';

/** Stands for the thread's root, so that depths are as they will be there. */
const ABOVE = new TreeNode({ scope: '', name: '' });

/** Its figures, `running` and `guesses` too, are what the thread's tree does not have yet. */
export class CallNode extends TreeNode {
  declare readonly parent: CallNode;
  /** Its spans that are open. */
  open = 0;
  isChanged = false;
  /** Where its figures went last. */
  target: TreeNode | undefined = undefined;
  /** How long it has run in the present turn of the event loop, once its call has run for long. */
  held = 0;
  /** Its last entry in the log of switches, or -1. */
  logged = -1;

  constructor(
    readonly span: Named,
    parent: TreeNode,
    readonly call: Call,
  ) {
    super(span, parent);
  }

  get hasOnlyTimes(): boolean {
    const isPlain =
      this.running === 0 && this.guesses === 0 && this.overlaps === 0 && !this.uncertain;
    return isPlain && !this.waits && !this.origins && !this.stalls && !this.stacks;
  }

  /** To be called after a change, as an interrupt can take the figures away at any call. */
  markChanged(): void {
    if (this.isChanged) return;
    const { call } = this;
    if (this.depth > 1) this.parent.markChanged();
    else call.index = call.unsaved.push(call) - 1;
    this.isChanged = true;
    call.changed.push(this);
  }

  addGuesses(count: number): void {
    this.guesses += count;
    this.call.guesses += count;
    this.markChanged();
  }

  protected override newChild(name: Named): this {
    return new CallNode(name, this, this.call) as this;
  }
}

/** The calls of one name. */
export interface CallPool {
  readonly span: Named;
  /** Those that are over, and can be used again. */
  readonly spare: Call[];
  open: number;
}

export class Call {
  readonly root: CallNode;
  readonly room: Room = { left: RECORDING_LIMITS.nodes };
  /** The nodes with figures to hand over, parents first. */
  readonly changed: CallNode[] = [];
  /** Its place in `unsaved`, while it has such nodes. */
  index = -1;
  /** What its root is called in the thread's tree. A request has no name until it ends. */
  name: Named | undefined = undefined;
  began = 0;
  /** Its spans that are open, and the guesses that refer to its nodes. */
  open = 0;
  guesses = 0;
  /** Whether its figures count. With a duty, only those of the calls that began in a burst do. */
  isKept = true;
  /** How often the hooks had been taken off when it began. After the next time, its figures are wrong. */
  pauses = 0;
  /** Whether its root span is still open. */
  isUnderWay = false;
  /** A copy of what it has handed over while it was under way, in case it proves the slowest. */
  copy: { root: TreeNode; room: Room; functions: Tally } | undefined = undefined;
  /** The last turn of the event loop in which it ran, for how long, and from when until when. */
  turn = -1;
  held = 0;
  heldFrom = 0;
  heldUntil = 0;

  constructor(
    readonly pool: CallPool,
    readonly unsaved: Call[],
  ) {
    this.root = new CallNode(pool.span, ABOVE, this);
  }

  get size(): number {
    return RECORDING_LIMITS.nodes - this.room.left + 1;
  }
}
