import type { Named } from '../core/nesting.js';
import { OTHER } from '../format/row.js';
import { saturate } from '../stats/arithmetic.js';
import type { Stack } from './stack.js';
import type { Wait } from './waits/wait.js';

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
  /** The CPU samples that were taken in its own code. */
  stacks: Stack | undefined = undefined;
  /** What its spans waited for. */
  waits: Wait[] | undefined = undefined;
  readonly children = new Map<string, TreeNode>();
  /** Where spans that began under it went, by the objects that name them. */
  shortcuts: Map<Named, TreeNode> | undefined = undefined;
  /** Set once its figures have gone to another node. */
  movedTo: TreeNode | undefined = undefined;

  readonly scope: string;
  readonly name: string;
  readonly depth: number;

  /** `provisional`: it is under a span that has no name yet. */
  constructor(
    { scope, name }: Named,
    readonly parent?: TreeNode,
    readonly provisional: boolean = parent?.provisional ?? false,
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

  childNamed(name: Named): TreeNode | undefined {
    return this.children.get(keyOfName(name));
  }

  /** Itself, or an ancestor, if one has that name. */
  find(name: Named): TreeNode | undefined {
    return this.parent && (isSameName(this, name) ? this : this.parent.find(name));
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

  /** Spans under way stay. */
  clear(): void {
    this.calls = this.total = this.self = this.busy = this.max = 0;
    this.uncertain = false;
    this.stacks = this.waits = this.shortcuts = undefined;
  }

  /** Itself and all below it, parents first. */
  *walk(): Generator<TreeNode> {
    yield this;
    for (const child of this.children.values()) yield* child.walk();
  }
}
