import type { TreeNode } from '../node.js';
import type { Timeline } from '../recording/flow.js';

/** About as fine as a sample's time is. Of turns shorter than this, a fair selection is kept. */
const GRAIN_MS = 0.004;
const CAPACITY = 2 ** 17;

/** Which node the thread worked for, and until when. */
export class SwitchLog implements Timeline {
  private readonly ends = new Float64Array(CAPACITY);
  private readonly nodes: TreeNode[] = [];
  private nextGrain = 0;

  /** `onFull` must `drain` it. */
  constructor(private readonly onFull: () => void) {}

  add(node: TreeNode, until: number): void {
    if (until < this.nextGrain) return;
    this.nextGrain = (Math.floor(until / GRAIN_MS) + 1) * GRAIN_MS;
    this.ends[this.nodes.length] = until;
    if (this.nodes.push(node) === CAPACITY) this.onFull();
  }

  /** Returns a function that gives the node for each of a rising series of times. It holds until the next `add`. */
  drain(present: TreeNode): (time: number) => TreeNode {
    const nodes = this.nodes.splice(0);
    let at = 0;
    return (time) => {
      while (at < nodes.length && this.ends[at] < time) at++;
      return nodes[at] ?? present;
    };
  }
}
