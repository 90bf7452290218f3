/** The views `tree` and `functions`, as data. */

import type { Named } from '../core/nesting.js';
import { compareText } from '../format/order.js';
import type { CallTree } from '../tree/call-tree.js';
import type { NodeFigures, TreeNode } from '../tree/node.js';
import { figuresOf } from '../tree/saved.js';
import type { Place, Stack } from '../tree/stack.js';

export interface Selection {
  /** Keeps what contains this text, in any letter case. In a tree, its ancestors stay too. */
  filter?: string;
  /** Keeps this many levels of a tree. */
  depth?: number;
  /** Keeps this many rows. */
  top?: number;
}

/** A node that is to be shown, with those of its children that are, largest first. */
export interface ShownNode {
  node: TreeNode;
  /** What it is ranked by. A span under way has no total yet, but may have much below it. */
  weight: number;
  children: ShownNode[];
}

export type TreeRow = { path: Named[] } & NodeFigures;

export interface FunctionRow extends Place {
  self: number;
  total: number;
}

export const titleOf = ({ scope, name }: Named): string => `${scope && `${scope} `}${name || '""'}`;

export const sumOf = <Item>(items: Item[], figure: (item: Item) => number): number =>
  items.reduce((sum, item) => sum + figure(item), 0);

export const contains = (text: string, filter = ''): boolean =>
  text.toLowerCase().includes(filter.toLowerCase());

export function shownBelow(parent: TreeNode, selection: Selection = {}): ShownNode[] {
  if (parent.depth >= (selection.depth ?? Infinity)) return [];
  const matches = (node: TreeNode): boolean =>
    contains(`${node.scope}/${node.name}`, selection.filter);
  return [...parent.children.values()]
    .filter((node) => !selection.filter || [...node.walk()].some(matches))
    .map((node) => {
      const children = shownBelow(node, selection);
      const below = node.running > 0 ? node.busy + sumOf(children, (it) => it.weight) : 0;
      return { node, children, weight: Math.max(node.total, below) };
    })
    .sort((a, b) => b.weight - a.weight || compareText(titleOf(a.node), titleOf(b.node)));
}

export const flatten = (shown: ShownNode[]): ShownNode[] =>
  shown.flatMap((it) => [it, ...flatten(it.children)]);

export function treeRows(tree: CallTree, selection: Selection): TreeRow[] {
  return flatten(shownBelow(tree.root, selection))
    .slice(0, selection.top)
    .map(({ node }) => ({ path: node.path, ...figuresOf(node, tree.hasBusy) }));
}

/** The functions of some nodes, hottest first. A recursive one counts once in its `total`. */
export function functionsOf(nodes: Iterable<TreeNode>): FunctionRow[] {
  const rows = new Map<Place, FunctionRow>();
  const callers = new Set<Place>();
  function add(place: Place, stack: Stack): number {
    const row = rows.get(place) ?? { ...place, self: 0, total: 0 };
    const outermost = !callers.has(place);
    rows.set(place, row);
    callers.add(place);
    const total = stack.self + addCallees(stack);
    row.self += stack.self;
    if (outermost && callers.delete(place)) row.total += total;
    return total;
  }
  const addCallees = (stack?: Stack): number =>
    sumOf([...(stack?.callees ?? [])], (it) => add(...it));
  for (const node of nodes) addCallees(node.stacks);
  // Between two profiles, what is left of an idle function is rounding.
  return [...rows.values()].filter(({ total }) => total > 1e-6).sort(hottestFirst);
}

const hottestFirst = (a: FunctionRow, b: FunctionRow): number =>
  b.self - a.self || b.total - a.total || compareText(a.name, b.name);

export function functionRows(
  tree: CallTree,
  { filter, top }: Selection,
): ({ path: Named[] } & FunctionRow)[] {
  return [...tree.root.walk()]
    .flatMap((node) => {
      const { path } = node;
      const spans = path.map(({ scope, name }) => `${scope}/${name}`).join(' ');
      return functionsOf([node]).flatMap((row) =>
        contains(`${spans} ${row.name} ${row.file}`, filter) ? { path, ...row } : [],
      );
    })
    .sort(hottestFirst)
    .slice(0, top);
}
