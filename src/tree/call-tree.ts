/** The figures of a call tree, while they are recorded and when they are merged. */

import type { Named } from '../core/nesting.js';
import { keyOfName, TreeNode, type Room } from './node.js';
import { Stack, Stacks, type Place } from './stacks.js';
import { Stalls } from './stalls.js';
import { Tally } from './tally.js';

export interface Limits {
  nodes: number;
  stacks: number;
}

export const RECORDING_LIMITS: Limits = { nodes: 10_000, stacks: 100_000 };
const MAX_PORTS = 100;
const MERGING_LIMITS: Limits = { nodes: 100_000, stacks: 1_000_000 };

/** The milliseconds in the bursts and between them, and the spans that outlasted their burst by too much. */
export const DUTY_FIGURES = ['recorded', 'skipped', 'unfinished'] as const;

export type Duty = Record<(typeof DUTY_FIGURES)[number], number>;

export const newDuty = (): Duty => ({ recorded: 0, skipped: 0, unfinished: 0 });

export class CallTree {
  /** Its `total` and `busy` are those outside any span. */
  readonly root = new TreeNode({ scope: '', name: '(outside any span)' });
  readonly stacks: Stacks;
  hasBusy = true;
  hasWaits = false;
  /** The ports, and the paths of sockets, on which requests were served. One that is not known is 0. */
  readonly ports = new Set<number | string>();
  /** The functions that ran before a server's first request. */
  startUp = new Tally();
  /** Whether any of it was recorded in bursts. */
  hasDuty = false;
  duty = newDuty();
  readonly room: Room;

  constructor(limits = MERGING_LIMITS) {
    this.room = { left: limits.nodes };
    this.stacks = new Stacks(limits.stacks);
  }

  get isRecorded(): boolean {
    return this.root.total > 0 || this.hasSpans || this.hasSamples;
  }

  /** The part of the time that it covers. */
  get part(): number {
    const { recorded, skipped } = this.duty;
    return skipped > 0 ? Math.max(recorded, 0) / (recorded + skipped) || 0 : 1;
  }

  get hasSpans(): boolean {
    return this.root.children.size > 0;
  }

  get hasSamples(): boolean {
    for (const node of this.root.walk()) if (node.stacks) return true;
    return false;
  }

  nodeFor(parent: TreeNode, span: Named): TreeNode {
    return parent.nodeFor(span, this.room);
  }

  addPort(port: number | string): void {
    if (this.ports.size < MAX_PORTS) this.ports.add(port);
  }

  /** `path` is of places from `stacks.placeOf`, the outermost first. */
  addSample(node: TreeNode, path: Place[], ms: number): void {
    this.stacks.add((node.stacks ??= new Stack()), path, ms);
  }

  /** Moves all that a node has to another, but for its children. */
  move(node: TreeNode, target: TreeNode): void {
    target.addNode(node);
    target.guesses += node.guesses;
    target.overlaps += node.overlaps;
    target.early += node.early;
    if (node.stacks) this.addStacks(target, node.stacks);
    if (node.origins) (target.origins ??= new Tally()).take(node.origins);
    if (node.stalls) (target.stalls ??= new Stalls()).take(node.stalls);
    if (node.earlyStalls) (target.earlyStalls ??= new Stalls()).take(node.earlyStalls);
    if (node.slowest) target.offerSlowest(node.slowest);
    this.clearNode(node);
  }

  /** Joins a root, and all below it, with the root of another name. Its nodes are given back first. */
  rename(node: TreeNode, name: string): void {
    const { root } = this;
    root.children.delete(keyOfName(node));
    root.shortcuts = undefined;
    this.room.left += [...node.walk()].length;
    this.graft(node, this.nodeFor(root, { scope: node.scope, name }));
  }

  /** Forgets the figures of a scope, or all, and the nodes that this leaves without a use. */
  clear(scope?: string, node = this.root): void {
    if (scope === undefined || (node.parent && node.scope === scope)) {
      this.clearNode(node);
      node.waits = undefined;
    }
    node.shortcuts = undefined;
    for (const [key, child] of node.children) {
      this.clear(scope, child);
      if (child.calls + child.running + child.guesses + child.children.size > 0) continue;
      node.children.delete(key);
      this.room.left++;
    }
  }

  clearNode(node: TreeNode): void {
    if (node.stacks) this.stacks.release(node.stacks);
    node.clear();
  }

  private graft(node: TreeNode, target: TreeNode): void {
    this.move(node, target);
    node.movedTo = target;
    for (const child of node.children.values()) this.graft(child, this.nodeFor(target, child));
  }

  private addStacks(target: TreeNode, stacks: Stack): void {
    stacks.visit(({ self }, path) => self > 0 && this.addSample(target, path, self));
  }
}
