import type { Named } from '../core/nesting.js';
import { OTHER } from '../format/row.js';
import { saturate } from '../stats/arithmetic.js';
import type { Stack } from './stacks.js';
import { Stalls } from './stalls.js';
import type { Tally } from './tally.js';
import { waitOf, type Wait } from './wait.js';

const MAX_DEPTH = 64;
/** The nodes of one slowest call. */
export const SLOWEST_NODES = 200;
const MAX_SHORTCUTS = 256;

/** How many more nodes a tree may have. */
export interface Room {
  left: number;
}

/** Takes the spans that are past a limit of the tree, and all that is under them. */
export const OTHER_SPANS: Named = { scope: '', name: OTHER };

export const keyOfName = ({ scope, name }: Named): string => `${scope.length} ${scope}${name}`;

export const isSameName = (a: Named, b: Named): boolean => a.name === b.name && a.scope === b.scope;

/** What is added up of a node's spans, in milliseconds. */
export interface NodeFigures {
  calls: number;
  total: number;
  self: number;
  busy?: number;
  max: number;
  running?: number;
  uncertain?: boolean;
}

/** One call of a root, as a tree of its own. */
export interface SlowestCall {
  /** When it began, in milliseconds since 1970. */
  date: number;
  duration: number;
  root: TreeNode;
  functions: Tally;
}

/** The spans of one name under one path of callers. The root stands for what is outside any span. */
export class TreeNode implements Named, NodeFigures {
  calls = 0;
  total = 0;
  self = 0;
  busy = 0;
  max = 0;
  running = 0;
  uncertain = false;
  /** Guesses that put a span here, and that are not yet known to be right or wrong. */
  guesses = 0;
  /** With waits: the calls that began while another was open, under the same call of their parent. */
  overlaps = 0;
  /** The calls that had ended when a server got its first request. */
  early = 0;
  /** The CPU samples that were taken in its own code. */
  stacks: Stack | undefined = undefined;
  /** What its spans waited for. */
  waits: Wait[] | undefined = undefined;
  /** With waits: the lines on which its spans began, from a sample. */
  origins: Tally | undefined = undefined;
  stalls: Stalls | undefined = undefined;
  /** Those of start-up and of its first call, which load modules and compile code, are kept apart. */
  earlyStalls: Stalls | undefined = undefined;
  /** Only a child of the tree's root has one. */
  slowest: SlowestCall | undefined = undefined;
  readonly children = new Map<string, this>();
  /** Where spans that began under it went, by the objects that name them. */
  shortcuts: Map<Named, this> | undefined = undefined;
  /** Set once its figures have gone to another node. */
  movedTo: TreeNode | undefined = undefined;

  readonly scope: string;
  readonly name: string;
  readonly depth: number;

  constructor(
    { scope, name }: Named,
    readonly parent?: TreeNode,
  ) {
    this.scope = scope;
    this.name = name;
    this.depth = parent ? parent.depth + 1 : 0;
  }

  get live(): TreeNode {
    return this.movedTo === undefined ? this : this.movedTo.live;
  }

  get path(): Named[] {
    return this.parent ? [...this.parent.path, { scope: this.scope, name: this.name }] : [];
  }

  childNamed(name: Named): this | undefined {
    return this.children.get(keyOfName(name));
  }

  /** The node for a span that begins under it. Recursion folds into the ancestor. */
  nodeFor(span: Named, room: Room): this {
    const child = this.childNamed(span) ?? this.find(span);
    if (child) return child;
    if (isSameName(this, OTHER_SPANS)) return this;
    const name = room.left <= 0 || this.depth >= MAX_DEPTH ? OTHER_SPANS : span;
    if (!this.childNamed(name)) {
      this.children.set(keyOfName(name), this.newChild(name));
      room.left--;
    }
    return this.childNamed(name)!;
  }

  /** The same, for an object that names spans again and again. */
  nodeForSeries(span: Named, room: Room): this {
    return this.shortcuts?.get(span) ?? this.addShortcut(span, this.nodeFor(span, room));
  }

  add(part: NodeFigures, weight = 1): void {
    this.calls = saturate(this.calls + weight * part.calls);
    this.total = saturate(this.total + weight * part.total);
    this.self = saturate(this.self + weight * part.self);
    this.busy = saturate(this.busy + weight * (part.busy ?? 0));
    this.max = Math.max(this.max, part.max);
    this.running += part.running ?? 0;
    this.uncertain ||= part.uncertain ?? false;
  }

  /** Adds another node's figures and waits, and leaves them there. */
  addNode(other: TreeNode): void {
    this.add(other);
    if (other.waits === undefined) return;
    for (const wait of other.waits)
      if (!wait.isBlank) waitOf(this, wait.kind, wait.peer).addWait(wait);
  }

  /** Of two that are equally slow, the earlier stays, so the order of a merge does not matter. */
  offerSlowest(call: SlowestCall): void {
    const { duration, date } = this.slowest ?? { duration: -1, date: 0 };
    if (call.duration > duration || (call.duration === duration && call.date < date))
      this.slowest = call;
  }

  /** Its stalls so far were early ones. */
  setStallsAside(): void {
    if (this.stalls) (this.earlyStalls ??= new Stalls()).take(this.stalls);
    this.stalls = undefined;
  }

  /** Spans under way stay. */
  clear(): void {
    this.calls = this.total = this.self = this.busy = this.max = this.overlaps = this.early = 0;
    this.uncertain = false;
    this.stacks = this.origins = this.stalls = this.earlyStalls = this.slowest = undefined;
    if (this.waits !== undefined) for (const wait of this.waits) wait.clear();
  }

  /** Itself and all below it, parents first. */
  *walk(): Generator<TreeNode> {
    yield this;
    for (const child of this.children.values()) yield* child.walk();
  }

  protected newChild(name: Named): this {
    return new TreeNode(name, this) as this;
  }

  /** Itself, or an ancestor, if one has that name. */
  private find(name: Named): this | undefined {
    return this.parent && (isSameName(this, name) ? this : (this.parent as this).find(name));
  }

  private addShortcut(span: Named, node: this): this {
    const shortcuts = (this.shortcuts ??= new Map());
    if (shortcuts.size < MAX_SHORTCUTS) shortcuts.set(span, node);
    return node;
  }
}
