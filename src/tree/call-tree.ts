/** The figures of a call tree, while they are recorded and when they are merged. */

import type { SourceFile } from '../platform/place.js';
import { forgetClasses, moveClasses } from './classes.js';
import { DUTY } from './figures.js';
import { isHandler } from './handlers.js';
import { BETWEEN_BURSTS, TreeNode } from './node.js';
import { OpenCalls } from './open-calls.js';
import { keyOfPlace, OTHER_PLACE, Stacks, type Place, type Room } from './stacks.js';
import { Stalls } from './stalls.js';

export interface Limits {
  nodes: number;
  stacks: number;
  classes: number;
}

export const RECORDING_LIMITS: Limits = { nodes: 10_000, stacks: 100_000, classes: 1000 };
export const MERGING_LIMITS: Limits = { nodes: 100_000, stacks: 1_000_000, classes: 10_000 };
const MAX_PORTS = 100;
const MAX_FILES = 10_000;
const LINES_ROOM = 10_000;

export const linesTable = (): Stacks => new Stacks({ left: LINES_ROOM, limit: 0 });

export const BYTE_FIGURES = ['allocated', 'kept'] as const;
export type ByteFigure = (typeof BYTE_FIGURES)[number];

export class Duty extends DUTY.Holder {
  readonly values = DUTY.blank();
}

export class CallTree {
  /** Its `total` and `busy` are those outside any span. */
  readonly root = new TreeNode({ scope: '', name: '(outside any span)' });
  hasBusy = true;
  hasWaits = false;
  /** Whether any of it was recorded in bursts. */
  hasDuty = false;
  duty = new Duty();
  /** The ports, and the paths of sockets, on which requests were served. One that is not known is 0. */
  readonly ports = new Set<number | string>();
  /** The CPU samples from before a server's first request. */
  startUp = new Stacks();
  /**
   * On which lines the application's functions worked, in whichever span. Each stack is a function, one
   * of its lines, and unless the time was its own, the function that it called there.
   */
  lines = linesTable();
  /** The milliseconds in which the process was stopped from outside. */
  paused = 0;
  /** The bytes that each stack allocated, and that are still kept, in whichever span. */
  readonly bytes: Partial<Record<ByteFigure, Stacks>> = {};
  readonly files = new Map<string, SourceFile>();
  readonly open = new OpenCalls();
  readonly room: Room;
  readonly roomForClasses: Room;
  private readonly roomForStacks: Room & { limit: number };
  private readonly places = new Map([[keyOfPlace(OTHER_PLACE), OTHER_PLACE]]);

  constructor(private readonly limits = MERGING_LIMITS) {
    this.room = { left: limits.nodes };
    this.roomForClasses = { left: limits.classes };
    this.roomForStacks = { left: limits.stacks, limit: limits.stacks };
  }

  get isRecorded(): boolean {
    return this.root.total > 0 || this.hasSpans || this.hasSamples || this.hasBytes;
  }

  get hasBytes(): boolean {
    return BYTE_FIGURES.some((it) => this.bytes[it]);
  }

  get stackCount(): number {
    return this.roomForStacks.limit - this.roomForStacks.left;
  }

  /** The part of the time that it covers. */
  get part(): number {
    const { recorded, skipped } = this.duty;
    return skipped > 0 ? Math.max(recorded, 0) / (recorded + skipped) || 0 : 1;
  }

  get callsOfRoots(): number {
    return this.root.children.reduce((sum, { calls }) => sum + calls, 0);
  }

  get hasSpans(): boolean {
    return this.root.children.length > 0;
  }

  get hasHandlers(): boolean {
    return this.root.children.some(isHandler);
  }

  get hasSamples(): boolean {
    for (const node of this.root.walk()) if (node.stacks) return true;
    return false;
  }

  addPort(port: number | string): void {
    if (this.ports.size < MAX_PORTS) this.ports.add(port);
  }

  addFile({ file, directory, hash }: SourceFile): void {
    const known = this.files.get(file);
    if (known && known.hash !== hash) known.hash = '';
    else if (!known && this.files.size < MAX_FILES) this.files.set(file, { file, directory, hash });
  }

  /** One object for all equal places, as stacks tell them apart by identity. */
  placeOf({ name, file, line }: Place): Place {
    const place = { name, file, line };
    const key = keyOfPlace(place);
    if (!this.places.has(key) && this.places.size <= this.limits.stacks)
      this.places.set(key, place);
    return this.places.get(key) ?? OTHER_PLACE;
  }

  /** The table for a node's CPU samples. Those of all nodes share one limit. */
  stacksOf(node: TreeNode): Stacks {
    return (node.stacks ??= new Stacks(this.roomForStacks));
  }

  bytesOf(figure: ByteFigure): Stacks {
    return (this.bytes[figure] ??= new Stacks(this.roomForStacks));
  }

  forgetBytes(): void {
    for (const figure of BYTE_FIGURES) {
      this.bytes[figure]?.release();
      delete this.bytes[figure];
    }
  }

  /** The root for what happened between bursts. It is made on first use. */
  get betweenBursts(): TreeNode {
    return this.root.nodeFor(BETWEEN_BURSTS, this.room);
  }

  /** Moves all that a node has to another, but for its children. Its figures and waits count `weight` times. */
  move(node: TreeNode, target: TreeNode, weight = 1): void {
    target.addNode(node, weight);
    if (node.stacks) this.stacksOf(target).take(node.stacks);
    if (node.origins) (target.origins ??= new Stacks()).take(node.origins);
    if (node.stalls) (target.stalls ??= new Stalls()).take(node.stalls);
    if (node.earlyStalls) (target.earlyStalls ??= new Stalls()).take(node.earlyStalls);
    if (node.slowest) target.offerSlowest(node.slowest);
    if (node.recent && node.recent.duration > (target.recent?.duration ?? -1))
      target.recent = node.recent;
    node.clear();
  }

  /** Joins each root, and all below it, with the root of its new name. Their nodes are given back first. */
  rename(nameOf: (root: TreeNode) => string): void {
    const { root, room } = this;
    const renamed = new Set(root.children.filter((node) => nameOf(node) !== node.name));
    root.keepChildren((node) => !renamed.has(node));
    for (const node of renamed) room.left += [...node.walk()].length;
    for (const node of renamed)
      this.graft(node, root.nodeFor({ scope: node.scope, name: nameOf(node) }, room));
  }

  /** Forgets the figures of a scope, or all, and the nodes that this leaves without a use. */
  clear(scope?: string, node = this.root): void {
    if (scope === undefined || (node.parent && node.scope === scope)) {
      node.clear();
      node.waits = undefined;
      forgetClasses(node, this.roomForClasses);
    }
    const before = node.children.length;
    for (const child of node.children) this.clear(scope, child);
    node.keepChildren((it) => it.calls + it.running + it.guesses + it.children.length > 0);
    this.room.left += before - node.children.length;
  }

  private graft(node: TreeNode, target: TreeNode): void {
    this.move(node, target);
    moveClasses(node, target, this.roomForClasses);
    node.movedTo = target;
    for (const child of node.children) this.graft(child, target.nodeFor(child, this.room));
  }
}
