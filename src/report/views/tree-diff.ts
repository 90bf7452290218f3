/** Under which caller did the time change? */

import type { Named } from '../../core/nesting.js';
import type { Column, Line } from '../../format/block.js';
import { formatNumber } from '../../format/number.js';
import { CallTree } from '../../tree/call-tree.js';
import type { TreeNode } from '../../tree/node.js';
import { addTree, saveTree } from '../../tree/saved.js';
import {
  connectors,
  indented,
  pathText,
  shownBelow,
  titleOf,
  type ShownNode,
} from '../branches.js';
import type { Answer, Change, Selection } from '../view.js';
import { both, differenceOf, signed, stepOf, UNTESTED, type Difference } from './changes.js';

type Row = { path: Named[]; busy?: Difference } & Record<'calls' | 'total' | 'self', Difference>;

const twinIn = (tree: CallTree, node: TreeNode): TreeNode | undefined =>
  node.parent ? twinIn(tree, node.parent)?.childNamed(node) : tree.root;

export function compareTrees(change: Change, selection: Selection): Answer {
  const trees = [change.before.tree, change.after.tree];
  const union = trees.reduce(
    (all, tree) => addTree(all, { ...saveTree(tree), stacks: [] }),
    new CallTree(),
  );

  function rowOf(node: TreeNode): Row {
    const [was, is] = trees.map((tree) => twinIn(tree, node));
    const [calls, total, self, busy] = (['calls', 'total', 'self', 'busy'] as const).map((key) =>
      differenceOf(was?.[key], is?.[key]),
    );
    return { path: node.path, calls, total, self, ...(union.hasBusy && { busy }) };
  }

  const rows: Row[] = [];
  const linesOf = (siblings: ShownNode[], prefix?: string): Line[] =>
    siblings
      .map((it) => ({ ...it, row: rowOf(it.node) }))
      .sort((a, b) => Math.abs(stepOf(b.row.total)) - Math.abs(stepOf(a.row.total)))
      .flatMap(({ node, children, row }, i) => {
        const [own, below] = connectors(prefix, i === siblings.length - 1);
        const steps = [row.total, row.self, row.busy].map((it) => (it ? signed(it) : ''));
        rows.push(row);
        const cells = [
          indented(own, titleOf(node)),
          both(row.calls, formatNumber),
          both(row.total),
          ...steps,
        ];
        return [{ cells }, ...linesOf(children, below)];
      });
  const lines = linesOf(shownBelow(union.root, { ...selection, sort: undefined })).slice(
    0,
    selection.top,
  );
  const [most] = rows.toSorted((a, b) => Math.abs(stepOf(b.self)) - Math.abs(stepOf(a.self)));
  const columns: Column[] = [
    { title: 'tree', text: true },
    { title: 'calls', worth: 3 },
    { title: 'total' },
    { title: 'change' },
    { title: 'of self', worth: 2 },
    { title: union.hasBusy ? 'of busy' : '', worth: 1 },
  ];
  const where = stepOf(most?.self)
    ? [`self time changed most in ${pathText(most.path)}: ${signed(most.self)}`]
    : [];
  return {
    rows: () => rows.slice(0, selection.top),
    blocks: () => [{ columns, lines }, ...where, UNTESTED],
  };
}
