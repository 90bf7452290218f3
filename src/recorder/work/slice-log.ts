/** V8 hands its samples over long after it took them. This keeps whose slice each moment was in until then. */

import type { TreeNode } from '../../tree/node.js';
import type { Stacks } from '../../tree/stacks.js';
import type { Slice } from '../slice.js';
import type { CallNode } from '../calls/call.js';

/** About as fine as a sample's time is. Of slices shorter than this, a fair selection is kept. */
const GRAIN_MS = 0.004;
const CAPACITY = 2 ** 16;
const NEARLY_FULL = CAPACITY - 100;

/** A stretch of time whose samples also go to a tally: a stall, or start-up. */
export interface Window {
  from: number;
  until: number;
  functions: Stacks;
  isStall?: boolean;
}

/** Where a sample goes: to no node if its call is not recorded, and to `functions` too if its call is kept apart. */
export interface Destination {
  node: TreeNode | undefined;
  functions: Stacks[] | undefined;
}

export class SliceLog {
  private readonly ends = new Float64Array(CAPACITY);
  /** For each entry, an index of `nodes`. */
  private readonly owners = new Int32Array(CAPACITY);
  private length = 0;
  private nodes: (TreeNode | undefined)[] = [];
  /** The index of each node that has not handed its figures over since. */
  private readonly indexes = new Map<CallNode, number>();
  private tallies = new Map<number, Stacks[]>();
  private nextGrain = 0;

  /** `onFull` must have it drained as soon as the slice is over. */
  constructor(
    private readonly outside: CallNode,
    private readonly onFull: () => void,
  ) {}

  take({ span: { node }, from, until, isOurs }: Slice): void {
    if (until < this.nextGrain) return;
    if (isOurs || node === this.outside) return this.add(this.outside, until);
    // Before it, no callback ran.
    if (from >= this.nextGrain) this.add(this.outside, from);
    if (until >= this.nextGrain) this.add(node, until);
  }

  /** The node's figures have gone to `target`, and so will the samples of its slices so far. */
  redirect(node: CallNode, target: TreeNode | undefined, functions: Stacks[] | undefined): void {
    const index = this.indexes.get(node);
    if (index === undefined) return;
    this.indexes.delete(node);
    this.nodes[index] = target;
    if (functions) this.tallies.set(index, functions);
  }

  /** Returns a function that gives the owner for each of a rising series of times. It holds until the next slice. */
  drain(present: TreeNode): (time: number) => Destination {
    const { ends, owners, length, nodes, tallies } = this;
    this.length = 0;
    this.nodes = [];
    this.indexes.clear();
    this.tallies = new Map();
    let at = 0;
    return (time) => {
      while (at < length && ends[at] < time) at++;
      if (at === length) return { node: present, functions: undefined };
      return { node: nodes[owners[at]], functions: tallies.get(owners[at]) };
    };
  }

  private add(node: CallNode, until: number): void {
    this.nextGrain = (Math.floor(until / GRAIN_MS) + 1) * GRAIN_MS;
    let index = this.indexes.get(node);
    if (index === undefined) this.indexes.set(node, (index = this.nodes.push(node) - 1));
    const isNew = this.length === 0 || this.owners[this.length - 1] !== index;
    if (isNew && this.length < CAPACITY) {
      this.owners[this.length++] = index;
      if (this.length === NEARLY_FULL) this.onFull();
    }
    this.ends[this.length - 1] = until;
  }
}
