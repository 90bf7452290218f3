/** The figures of a call tree, while they are recorded and when they are merged. */

import type { Named } from '../core/nesting.js';
import { isSameName, keyOfName, OTHER_SPANS, TreeNode } from './node.js';
import { Stack, Stacks, type Place } from './stack.js';
import { waitOf } from './waits/wait.js';

export const MAX_DEPTH = 64;

export interface Limits {
  nodes: number;
  stacks: number;
}

export const RECORDING_LIMITS: Limits = { nodes: 10_000, stacks: 100_000 };
const MERGING_LIMITS: Limits = { nodes: 100_000, stacks: 1_000_000 };

export class CallTree {
  /** Its `total` and `busy` are those outside any span. */
  readonly root = new TreeNode({ scope: '', name: '(outside any span)' });
  readonly stacks: Stacks;
  hasBusy = true;
  hasWaits = false;
  private size = 0;

  constructor(private readonly limits = MERGING_LIMITS) {
    this.stacks = new Stacks(limits.stacks);
  }

  get isRecorded(): boolean {
    return this.root.total > 0 || this.hasSpans || this.hasSamples;
  }

  get hasSpans(): boolean {
    return this.root.children.size > 0;
  }

  get hasSamples(): boolean {
    for (const node of this.root.walk()) if (node.stacks) return true;
    return false;
  }

  /** The node for a span that begins under `parent`. Recursion folds into the ancestor. */
  nodeFor(parent: TreeNode, span: Named): TreeNode {
    const child = parent.childNamed(span) ?? parent.find(span);
    if (child) return child;
    if (isSameName(parent, OTHER_SPANS)) return parent;
    const isFull = !parent.provisional && this.size >= this.limits.nodes;
    const name = isFull || parent.depth >= MAX_DEPTH ? OTHER_SPANS : span;
    return parent.childNamed(name) ?? this.addChild(parent, name);
  }

  /** `path` is of places from `stacks.placeOf`, the outermost first. */
  addSample(node: TreeNode, path: Place[], ms: number): void {
    this.stacks.add((node.stacks ??= new Stack()), path, ms);
  }

  /** Moves the figures of a provisional node, and of all below it, to their places. */
  graft(node: TreeNode, target: TreeNode): void {
    target.add(node);
    target.guesses += node.guesses;
    node.movedTo = target;
    node.stacks?.visit(({ self }, path) => self > 0 && this.addSample(target, path, self));
    if (node.waits) for (const wait of node.waits) waitOf(target, wait.kind, wait.peer).take(wait);
    this.clearNode(node);
    for (const child of node.children.values()) this.graft(child, this.nodeFor(target, child));
  }

  /** Forgets the figures of a scope, or all, and the nodes that this leaves without a use. */
  clear(scope?: string, node = this.root): void {
    if (scope === undefined || (node.parent && node.scope === scope)) this.clearNode(node);
    node.shortcuts = undefined;
    for (const [key, child] of node.children) {
      this.clear(scope, child);
      if (child.calls + child.running + child.guesses + child.children.size > 0) continue;
      node.children.delete(key);
      if (!child.provisional) this.size--;
    }
  }

  private clearNode(node: TreeNode): void {
    if (node.stacks) this.stacks.release(node.stacks);
    node.clear();
  }

  private addChild(parent: TreeNode, name: Named): TreeNode {
    const child = new TreeNode(name, parent);
    parent.children.set(keyOfName(name), child);
    if (!child.provisional) this.size++;
    return child;
  }
}
