/** Under which caller did the time change? */

import type { Named } from '../../core/nesting.js';
import type { Column, Line } from '../../format/block.js';
import { CallTree } from '../../tree/call-tree.js';
import type { TreeNode } from '../../tree/node.js';
import { addTree } from '../../tree/loading.js';
import { saveTree } from '../../tree/saved.js';
import {
  columnsOf,
  connectors,
  indented,
  pathText,
  shownBelow,
  titleOf,
  type NodeColumn,
  type ShownNode,
} from '../branches.js';
import type { Answer, TwoSides, Selection } from '../view.js';
import { both, differenceOf, signed, stepOf, UNTESTED, type Difference } from './changes.js';

type NodeDiff = { path: Named[] } & Record<NodeColumn['name'], Difference>;

const twinIn = (tree: CallTree, node: TreeNode): TreeNode | undefined =>
  node.parent ? twinIn(tree, node.parent)?.childNamed(node) : tree.root;

export function compareTrees(change: TwoSides, selection: Selection): Answer {
  const trees = [change.before.tree, change.after.tree];
  const union = trees.reduce(
    (all, tree) => addTree(all, { ...saveTree(tree), stacks: [] }),
    new CallTree(),
  );

  const figures = columnsOf(union);
  const [calls, total, ...others] = figures;

  function rowOf(node: TreeNode): NodeDiff {
    const [was, is] = trees.map((tree) => twinIn(tree, node));
    const changes = figures.map(({ name }) => [name, differenceOf(was?.[name], is?.[name])]);
    return { path: node.path, ...Object.fromEntries(changes) };
  }

  const rows: NodeDiff[] = [];
  const linesOf = (siblings: ShownNode[], prefix?: string): Line[] =>
    siblings
      .map((it) => ({ ...it, row: rowOf(it.node) }))
      .sort((a, b) => Math.abs(stepOf(b.row.total)) - Math.abs(stepOf(a.row.total)))
      .flatMap(({ node, children, row }, i) => {
        const [own, below] = connectors(prefix, i === siblings.length - 1);
        const steps = [total, ...others].map(({ name, format }) => signed(row[name], format));
        rows.push(row);
        const cells = [
          indented(own, titleOf(node)),
          both(row.calls, calls.format),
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
    ...others.map(({ name }, i) => ({ title: `of ${name}`, worth: 2 - i })),
  ];
  const where = stepOf(most?.self)
    ? [`self time changed most in ${pathText(most.path)}: ${signed(most.self)}`]
    : [];
  return {
    rows: () => rows.slice(0, selection.top),
    blocks: () => [{ heading: 'Call tree', columns, lines }, ...where, UNTESTED],
  };
}
