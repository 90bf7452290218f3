/** Under which caller did the time change? */

import type { Named } from '../../core/nesting.js';
import type { Column, Line, Table } from '../../format/block.js';
import { formatNumber } from '../../format/number.js';
import { CallTree } from '../../tree/call-tree.js';
import { BETWEEN_BURSTS, isSameName, type TreeNode } from '../../tree/node.js';
import { addTree } from '../../tree/loading.js';
import { saveTree } from '../../tree/saved.js';
import {
  columnsOf,
  pathText,
  shownBelow,
  titleOf,
  type NodeColumn,
  type ShownNode,
} from '../branches.js';
import { WHERE } from '../cells.js';
import {
  callsOf,
  chiefPlaces,
  compareCalls,
  exportedDifference,
  type ChangedPlace,
} from '../comparison.js';
import type { Answer, TwoSides, Selection } from '../view.js';
import { isEstimate } from '../whole-run.js';
import {
  both,
  BY_THE_CALL,
  differenceOf,
  rootCallsOf,
  signed,
  stepOf,
  twinIn,
  UNTESTED,
  type Difference,
} from './changes.js';

const MOST_ROOTS = 3;
const LEAST_CHANGE = 0.1;

export const SPAN: Column = { title: 'tree', text: true, width: 42 };

type Differences = Record<NodeColumn['name'], Difference>;
/** `perCall` has the same for one call of the root span. */
type NodeDiff = { path: Named[]; perCall: Differences } & Differences;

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
    const perCall = figures.map(({ name }) => [
      name,
      differenceOf(...[was, is].map((it) => it && it[name] / rootCallsOf(it))),
    ]);
    return {
      path: node.path,
      ...Object.fromEntries(changes),
      perCall: Object.fromEntries(perCall),
    };
  }
  /** What a change would come to for the calls of one side. */
  function sizeOf(node: TreeNode, row: NodeDiff, figure: 'total' | 'self'): number {
    return Math.abs(stepOf(row.perCall[figure])) * rootCallsOf(node);
  }

  const markOf = (node: TreeNode, figure: string): string =>
    trees.some((it) => isEstimate(it, node, figure)) ? '≈' : '';
  const shown: { node: TreeNode; row: NodeDiff }[] = [];
  const linesOf = (siblings: ShownNode[], depth = 0): Line[] =>
    siblings
      // Work whose span is not known has no calls to compare by.
      .filter(({ node }) => !isSameName(node, BETWEEN_BURSTS))
      .map((it) => ({ ...it, row: rowOf(it.node) }))
      .sort((a, b) => sizeOf(b.node, b.row, 'total') - sizeOf(a.node, a.row, 'total'))
      .flatMap(({ node, children, row }) => {
        const steps = [total, ...others].map(({ name, format }) =>
          signed(row.perCall[name], format),
        );
        shown.push({ node, row });
        const cells = [
          titleOf(node),
          both(row.calls, calls.format, markOf(node, 'calls')),
          both(row.perCall.total, total.format, markOf(node, 'total')),
          ...steps,
        ];
        return [{ id: titleOf(node), depth, cells }, ...linesOf(children, depth + 1)];
      });
  const lines = linesOf(shownBelow(union.root, { ...selection, sort: undefined })).slice(
    0,
    selection.top,
  );
  const [most] = shown.toSorted(
    (a, b) => sizeOf(b.node, b.row, 'self') - sizeOf(a.node, a.row, 'self'),
  );
  const columns: Column[] = [
    SPAN,
    { title: 'calls', worth: 3 },
    { title: 'a call' },
    { title: 'change' },
    ...others.map(({ name }, i) => ({ title: `of ${name}`, worth: 2 - i })),
  ];
  const where = stepOf(most?.row.perCall.self)
    ? [mostText(most.row, twinIn(trees[1], most.node) ?? most.node)]
    : [];
  const placesIn = (node: TreeNode): ChangedPlace[] => {
    const [was, is] = trees.map((tree) => twinIn(tree, node));
    if (node.depth > 1 || !was?.calls || !is?.calls) return [];
    return chiefPlaces(compareCalls(callsOf(is), callsOf(was), is)).filter(({ place }) => place);
  };
  return {
    rows: () =>
      shown.slice(0, selection.top).map(({ node, row }) => {
        const places = placesIn(node).map((it) => exportedDifference(it, ['after', 'before']));
        return { ...row, ...(places.length > 0 && { places }) };
      }),
    blocks: () => [
      { heading: 'Call tree', columns, lines },
      ...where,
      BY_THE_CALL,
      UNTESTED,
      ...placeBlocks(shown, placesIn),
    ],
  };
}

/** For the roots that changed most. */
function placeBlocks(
  shown: { node: TreeNode; row: NodeDiff }[],
  placesIn: (node: TreeNode) => ChangedPlace[],
): Table[] {
  const lines = shown
    .filter(
      ({ node, row }) =>
        node.depth === 1 && Math.abs(row.perCall.total.change ?? 0) >= LEAST_CHANGE,
    )
    .slice(0, MOST_ROOTS)
    .flatMap(({ node }) =>
      placesIn(node).map(({ text, where, these, those }) => {
        const change = differenceOf(those, these);
        return { group: titleOf(node), cells: [text, both(change), signed(change), where] };
      }),
    );
  const columns: Column[] = [
    { title: 'what makes the difference', text: true },
    { title: 'a call' },
    { title: 'change', worth: 1 },
    { ...WHERE, remark: true },
  ];
  return lines.length > 0 ? [{ heading: 'What makes the difference', columns, lines }] : [];
}

/** `node` is of the later side, if that has it. */
function mostText({ path, perCall: { self } }: NodeDiff, node: TreeNode): string {
  const calls = rootCallsOf(node);
  const inAll = signed(differenceOf(self.before * calls, self.after * calls)).text;
  const each =
    calls === 1 ? '' : ` over ${formatNumber(calls)} calls, or ${signed(self).text} each`;
  return `self time changed most in ${pathText(path)}: ${inAll}${each}`;
}
