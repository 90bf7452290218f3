import type { Named } from '../core/nesting.js';
import { OTHER } from '../format/row.js';
import type { Factors, Values } from './figure-table.js';
import { NODE } from './figures.js';
import type { Room, Stacks } from './stacks.js';
import { Stalls } from './stalls.js';
import { waitOf, type Wait } from './wait.js';

const MAX_DEPTH = 64;
/** Past this many children, they are looked up by their names. */
const FEW_CHILDREN = 8;
const NO_CHILDREN: readonly never[] = [];

/** Takes the spans that are past a limit of the tree, and all that is under them. */
export const OTHER_SPANS: Named = { scope: '', name: OTHER };

/** With a duty, this root has the samples and stalls of the time that was not recorded. Each child has one function's stalls. */
export const BETWEEN_BURSTS: Named = { scope: '', name: '(between bursts)' };

export const isSameName = (a: Named, b: Named): boolean => a.name === b.name && a.scope === b.scope;

/** Some calls of a root, as a tree of their own. It is the room for its nodes, and has the CPU samples of them all. */
export interface CallSet extends Room {
  root: TreeNode;
  functions: Stacks;
}

/** The calls that took from this power of two milliseconds up to the next. */
export interface DurationClass extends CallSet {
  from: number;
  /** How many of them were recorded, where a duty has made each stand for several. */
  seen: number;
}

export interface SlowestCall extends CallSet {
  /** When it began, in milliseconds since 1970. */
  date: number;
  duration: number;
}

/** The spans of one name under one path of callers. The root stands for what is outside any span. */
export class TreeNode extends NODE.Holder implements Named {
  readonly values: Values = NODE.blank();
  /** The CPU samples that were taken in its own code. */
  stacks: Stacks | undefined = undefined;
  waits: Wait[] | undefined = undefined;
  /** With waits: the lines on which its spans began, from a sample. */
  origins: Stacks | undefined = undefined;
  stalls: Stalls | undefined = undefined;
  /** Those of start-up and of its first call, which load modules and compile code, are kept apart. */
  earlyStalls: Stalls | undefined = undefined;
  /** Only a child of the tree's root has one. */
  slowest: SlowestCall | undefined = undefined;
  /** The slowest since a history last asked. */
  recent: SlowestCall | undefined = undefined;
  /** Its slowest few classes, the slowest first. Calls that began before its first had ended are in none. */
  classes: DurationClass[] | undefined = undefined;
  firstEnded = Infinity;
  /** Set once its figures have gone to another node for good. */
  movedTo: TreeNode | undefined = undefined;
  children: readonly this[] = NO_CHILDREN;
  private byName: Map<string, this[]> | undefined = undefined;

  declare readonly scope: string;
  declare readonly name: string;
  declare readonly parent: this | undefined;
  declare readonly depth: number;

  constructor({ scope, name }: Named, parent?: TreeNode, depth = parent ? parent.depth + 1 : 0) {
    super();
    this.scope = scope;
    this.name = name;
    this.parent = parent as this | undefined;
    this.depth = depth;
  }

  get live(): TreeNode {
    return this.movedTo === undefined ? this : this.movedTo.live;
  }

  get path(): Named[] {
    if (this.depth === 0) return [];
    return [...(this.parent?.path ?? []), { scope: this.scope, name: this.name }];
  }

  get isUncertain(): boolean {
    return this.uncertain + this.guesses > 0;
  }

  childNamed(named: Named): this | undefined {
    const { name, scope } = named;
    const children = this.byName === undefined ? this.children : this.byName.get(name);
    if (children === undefined) return undefined;
    for (let at = 0; at < children.length; at++)
      if (children[at].name === name && children[at].scope === scope) return children[at];
    return undefined;
  }

  /** The node for a span that begins under it. Recursion folds into the ancestor. */
  nodeFor(span: Named, room: Room): this {
    return this.childNamed(span) ?? this.find(span) ?? this.addChild(span, room);
  }

  keepChildren(isKept: (child: this) => boolean): void {
    const kept = this.children.filter(isKept);
    if (kept.length === this.children.length) return;
    this.children = NO_CHILDREN;
    this.byName = undefined;
    for (const child of kept) this.adopt(child);
  }

  /** Adds another node's figures and waits, and leaves them there. */
  addNode({ values, waits }: TreeNode, weight = 1): void {
    NODE.add(this.values, values, weight);
    if (waits === undefined) return;
    for (let at = 0; at < waits.length; at++) {
      const wait = waits[at];
      if (!wait.isBlank) waitOf(this, wait.kind, wait.peer).addWait(wait, weight);
    }
  }

  /** Multiplies its figures and waits. Samples and stalls stay as they are. */
  scale(factors: Factors): void {
    NODE.scale(this.values, factors);
    for (const wait of this.waits ?? []) wait.scale(factors);
    const { count } = factors;
    for (const { root } of this.classes ?? [])
      for (const it of root.walk()) it.scale({ count, time: count });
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

  /** Spans under way stay, and so do the objects of their waits. */
  clear(): void {
    NODE.reset(this.values);
    this.stacks?.release();
    this.stacks =
      this.origins =
      this.stalls =
      this.earlyStalls =
      this.slowest =
      this.recent =
        undefined;
    const { waits } = this;
    if (waits !== undefined) for (let at = 0; at < waits.length; at++) waits[at].clear();
  }

  /** Itself and all below it, parents first. */
  *walk(): Generator<TreeNode> {
    yield this;
    for (const child of this.children) yield* child.walk();
  }

  protected newChild(name: Named): this {
    return new TreeNode(name, this) as this;
  }

  /** Itself, or an ancestor, if one has that name. */
  private find(name: Named): this | undefined {
    return this.depth > 0 && isSameName(this, name) ? this : this.parent?.find(name);
  }

  private addChild(span: Named, room: Room): this {
    if (isSameName(this, OTHER_SPANS)) return this;
    const name = room.left <= 0 || this.depth >= MAX_DEPTH ? OTHER_SPANS : span;
    const other = name === OTHER_SPANS ? this.childNamed(name) : undefined;
    if (other) return other;
    room.left--;
    return this.adopt(this.newChild(name));
  }

  private adopt(child: this): this {
    if (this.children === NO_CHILDREN) this.children = [child];
    else (this.children as this[]).push(child);
    if (this.children.length <= FEW_CHILDREN) return child;
    const added = this.byName ? [child] : this.children;
    const byName = (this.byName ??= new Map());
    for (const it of added) byName.set(it.name, [...(byName.get(it.name) ?? []), it]);
    return child;
  }
}
