import { TreeNode } from '../../tree/node.js';
import type { Tally } from '../../tree/tally.js';

/** About as fine as a sample's time is. Of turns shorter than this, a fair selection is kept. */
const GRAIN_MS = 0.004;
const CAPACITY = 2 ** 17;

/** Has the time that is not recorded. */
export const NOBODY = new TreeNode({ scope: '', name: '' });

/** A node whose entries can be found again. `logged` is its last one, or -1. */
type Logged = TreeNode & { logged?: number };

/** Which node the thread worked for, and until when. */
export class SwitchLog {
  private readonly ends = new Float64Array(CAPACITY);
  /** For each entry, the one before it of the same node, or less than 0. */
  private readonly earlier = new Int32Array(CAPACITY);
  private nodes: TreeNode[] = [];
  private tallies = new Map<number, Tally>();
  private nextGrain = 0;

  /** `onFull` must `drain` it. */
  constructor(private readonly onFull: () => void) {}

  add(node: Logged, until: number): void {
    if (until < this.nextGrain) return;
    this.nextGrain = (Math.floor(until / GRAIN_MS) + 1) * GRAIN_MS;
    const at = this.nodes.length;
    this.ends[at] = until;
    this.earlier[at] = this.lastOf(node);
    node.logged = at;
    if (this.nodes.push(node) === CAPACITY) this.onFull();
  }

  /** Gives a node's entries so far to another, so that it can be used again. */
  redirect(node: Logged, target: TreeNode, functions: Tally | undefined): void {
    for (let at = this.lastOf(node); at >= 0; at = this.earlier[at]) {
      this.nodes[at] = target;
      if (functions) this.tallies.set(at, functions);
    }
    node.logged = -1;
  }

  /** Returns a function that gives the node for each of a rising series of times. It holds until the next `add`. */
  drain(present: TreeNode): (time: number) => TreeNode {
    const [{ nodes }, entryAt] = [this, this.cursor()];
    this.nodes = [];
    this.tallies = new Map();
    return (time) => nodes[entryAt(time)] ?? present;
  }

  /** The same for the functions of a call that is kept. It must come before `drain`. */
  talliesByTime(): (time: number) => Tally | undefined {
    const [{ tallies }, entryAt] = [this, this.cursor()];
    return (time) => tallies.get(entryAt(time));
  }

  private cursor(): (time: number) => number {
    const { length } = this.nodes;
    let at = 0;
    return (time) => {
      while (at < length && this.ends[at] < time) at++;
      return at;
    };
  }

  /** An index from before the last `drain` no longer leads to the node. */
  private lastOf(node: Logged): number {
    const { logged = -1 } = node;
    return logged >= 0 && logged < this.nodes.length && this.nodes[logged] === node ? logged : -1;
  }
}
