/** The nodes of a tree that a report shows, and how it names them. */

import type { Named } from '../core/nesting.js';
import { formatDuration } from '../format/duration.js';
import { formatNumber } from '../format/number.js';
import { compareText, type Order } from '../format/order.js';
import type { Figure } from '../tree/figure-table.js';
import { NODE } from '../tree/figures.js';
import type { TreeNode } from '../tree/node.js';
import type { Selection } from './view.js';

const FORMATS = { count: formatNumber, time: formatDuration };

export interface NodeColumn {
  name: (typeof NODE.names)[number];
  format(value: number): string;
}

/** A node that is to be shown, with those of its children that are, in order. */
export interface ShownNode {
  node: TreeNode;
  /** Its total. A span under way has none yet, but may have much below it. */
  weight: number;
  children: ShownNode[];
}

/** What each order puts first among siblings: the largest of these, and then by name. */
export const SIBLING_ORDERS: Partial<Record<Order, (it: ShownNode) => number>> = {
  share: ({ weight }) => weight,
  total: ({ weight }) => weight,
  calls: ({ node }) => node.calls,
  mean: ({ node }) => node.total / node.calls || 0,
  max: ({ node }) => node.max,
  name: () => 0,
};

export const titleOf = ({ scope, name }: Named): string => `${scope && `${scope} `}${name || '""'}`;

export const rootOf = (node: TreeNode): TreeNode => (node.depth > 1 ? rootOf(node.parent!) : node);

/** With those under way. The time outside any span counts as one call. */
export const countOfCalls = ({ calls, running }: TreeNode): number => calls + running || 1;

export const pathText = (path: Named[]): string => path.map(titleOf).join(' > ');

export const whereIs = ({ file, line }: { file?: string; line?: number }): string =>
  file && line ? `${file}:${line}` : (file ?? '');

export const sumOf = <Item>(items: readonly Item[], figure: (item: Item) => number): number =>
  items.reduce((sum, item) => sum + figure(item), 0);

export const contains = (text: string, filter = ''): boolean =>
  text.toLowerCase().includes(filter.toLowerCase());

/** What `--filter` looks at, of a node's spans. */
export const filterText = ({ path }: TreeNode): string =>
  path.map(({ scope, name }) => `${scope}/${name}`).join(' ');

export function shownBelow(parent: TreeNode, selection: Selection = {}): ShownNode[] {
  if (parent.depth >= (selection.depth ?? Infinity)) return [];
  const matches = (node: TreeNode): boolean =>
    contains(`${node.scope}/${node.name}`, selection.filter);
  const keyOf = SIBLING_ORDERS[selection.sort ?? 'share'] ?? SIBLING_ORDERS.share!;
  return parent.children
    .filter((node) => !selection.filter || [...node.walk()].some(matches))
    .map((node) => {
      const children = shownBelow(node, selection);
      const below = node.running > 0 ? node.busy + sumOf(children, (it) => it.weight) : 0;
      return { node, children, weight: Math.max(node.total, below) };
    })
    .sort((a, b) => keyOf(b) - keyOf(a) || compareText(titleOf(a.node), titleOf(b.node)));
}

export const flatten = (shown: ShownNode[]): ShownNode[] =>
  shown.flatMap((it) => [it, ...flatten(it.children)]);

/** The figures that the tree's tables have a column for, with the format of each. */
export function columnsOf({ hasBusy }: { hasBusy: boolean }): NodeColumn[] {
  return NODE.names.flatMap((name) => {
    const { column, saved }: Figure = NODE.figures[name];
    if (!column || (saved === 'if known' && !hasBusy)) return [];
    return { name, format: FORMATS[column] };
  });
}
