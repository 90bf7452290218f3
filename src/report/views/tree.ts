/** Who called whom, and did it work or wait? */

import {
  bar,
  BARS,
  quantity,
  textOf,
  type Block,
  type Cell,
  type Column,
  type Line,
} from '../../format/block.js';
import { formatDuration } from '../../format/duration.js';
import { formatNumber, plural } from '../../format/number.js';
import type { Order } from '../../format/order.js';
import { OTHER } from '../../format/row.js';
import type { CallTree } from '../../tree/call-tree.js';
import type { Figure } from '../../tree/figure-table.js';
import { NODE } from '../../tree/figures.js';
import { isSameName, OTHER_SPANS, type TreeNode } from '../../tree/node.js';
import { figuresOf } from '../../tree/saved.js';
import {
  columnsOf,
  flatten,
  shownBelow,
  SIBLING_ORDERS,
  sumOf,
  titleOf,
  type NodeColumn,
  type ShownNode,
} from '../branches.js';
import { partsOf, SHARES_OF_TOTAL } from '../parts.js';
import { stallsOf } from '../stalling.js';
import type { Detail, Selection, Subject, View } from '../view.js';
import { isEstimate } from '../whole-run.js';
import { SAMPLED } from './functions.js';
import { compareTrees, SPAN } from './tree-diff.js';
import { LINES_SAMPLED } from './waits.js';

const SMALL = 0.01;
const ROW_FIGURES = NODE.names.filter((name) => {
  const { saved, isForFindings }: Figure = NODE.figures[name];
  return saved !== 'never' && !isForFindings;
});
/** Only a call that has ended has these. */
const OF_ENDED_CALLS = ['total', 'self'];

const UNCERTAIN = '? may belong elsewhere: only measure and wrap see their function return';

export const TREE_GLOSSARY =
  "a span is one timed call, such as a request; total is the time of all calls, self leaves out the spans inside them, and busy is the time in which the thread ran their own code, also while one of those was open; outside any span, total is the time with none open, and busy all the work that belongs to none; files are relative to the program's directory";

function remarkOnNode(node: TreeNode): string {
  const { running } = node;
  const { count = 0, max = 0 } = stallsOf(node) ?? {};
  const stalled = count > 0 && `${plural(count, 'stall')}, up to ${formatDuration(max)}`;
  return [running > 0 && `${formatNumber(running)} running`, stalled].filter(Boolean).join(', ');
}

export const tree: View = {
  sorts: Object.keys(SIBLING_ORDERS) as Order[],
  hasDepth: true,
  lack({ tree }) {
    if (tree.hasSpans) return undefined;
    return tree.isRecorded
      ? 'the tree is empty, as the program ran no span: add a timer, or use run --http'
      : 'no call tree was recorded: use AKUKU_TREE=1, run --tree or callTree()';
  },
  answer: (subject, selection) => ({
    fields: ['path', 'scope', 'name', ...ROW_FIGURES],
    rows: () =>
      flatten(shownBelow(subject.tree.root, selection))
        .slice(0, selection.top)
        .map(({ node }) => ({ path: node.path, ...figuresOf(node, subject.tree.hasBusy) })),
    blocks: (detail) => treeBlocks(subject, selection, detail),
  }),
  compare: compareTrees,
};

function partLines(tree: CallTree, node: TreeNode, depth: number, selection: Selection): Line[] {
  return partsOf(tree, node, selection).map(({ share, text, where }) => ({
    depth,
    cells: [`${share.padStart(5)}  ${text}`, where],
    aside: true,
    tone: 'dim',
  }));
}

const treeColumns = (figures: NodeColumn[]): Column[] => [
  SPAN,
  // A narrow terminal keeps the first two.
  ...figures.map(({ name }, i) => ({ title: name, worth: i > 1 ? i + 1 : undefined })),
  BARS,
  { title: '', text: true, tone: 'yellow', remark: true },
];

function treeBlocks({ tree, wall }: Subject, selection: Selection, detail?: Detail): Block[] {
  const { root } = tree;
  const figures = columnsOf(tree);
  const roots = shownBelow(root, selection);
  const whole = sumOf(roots, (it) => it.weight);
  const scale = roots.reduce((most, it) => Math.max(most, it.weight), wall);
  const least = selection.filter || detail === 'page' ? 0 : SMALL;
  const leastWork = least * sumOf([...root.walk()], (it) => it.busy);
  const printed: TreeNode[] = [];

  /** A branch that does much of the work stays, however long others wait. */
  const isLarge = (it: ShownNode): boolean =>
    it.weight >= least * whole ||
    (leastWork > 0 && sumOf(flatten([it]), ({ node }) => node.busy) >= leastWork);

  function cells(nodes: TreeNode[]): Cell[] {
    const sum = (name: NodeColumn['name']): number => sumOf(nodes, (it) => it[name]);
    const share = sum('total') / scale || 0;
    const markOf = (name: string): string =>
      nodes.some((it) => isEstimate(tree, it, name)) ? '≈' : '';
    return [
      ...figures.map(({ name, format }) =>
        sum('calls') > 0 || !OF_ENDED_CALLS.includes(name)
          ? {
              ...quantity(sum(name), format, sum(name) > 0 ? markOf(name) : ''),
              ...(name === 'total' && { share }),
            }
          : '–',
      ),
      bar(share),
    ];
  }

  function linesOf(siblings: ShownNode[], depth: number): Line[] {
    const small = siblings.filter((it) => !isLarge(it)).map(({ node }) => node);
    const lines = siblings.filter(isLarge).flatMap(({ node, children }) => {
      const id = titleOf(node);
      printed.push(node);
      return [
        {
          id,
          depth,
          cells: [id + (node.isUncertain ? ' ?' : ''), ...cells([node]), remarkOnNode(node)],
        },
        ...partLines(tree, node, depth, selection),
        ...linesOf(children, depth + 1),
      ];
    });
    const rest = `${formatNumber(small.length)} more, each under 1%`;
    return small.length > 0
      ? [...lines, { depth, cells: [rest, ...cells(small), ''], tone: 'dim' }]
      : lines;
  }

  const all = linesOf(roots, 0);
  let spans = 0;
  const lines = all.filter(({ aside }) => (aside ? spans : ++spans) <= (selection.top ?? Infinity));
  const isCut = lines.length < all.length;
  const outside = figures.map(({ name, format }) =>
    name === 'calls' || name === 'self' ? '' : quantity(root[name], format),
  );
  lines.push({ cells: [root.name, ...outside, '', ''] }, ...partLines(tree, root, 0, selection));
  const remarks = [
    lines.some(({ aside }) => aside) && SHARES_OF_TOTAL,
    lines.some(({ aside, cells }) => aside && /≈\S+ +works/.test(textOf(cells[0]))) && SAMPLED,
    lines.some(({ aside, cells }) => aside && /≈\S+ +waits/.test(textOf(cells[0]))) &&
      LINES_SAMPLED,
    isCut && 'further lines of the tree are not shown',
    printed.some((it) => it.isUncertain) && UNCERTAIN,
    printed.some((it) => it.depth > 1 && it.parent!.calls > 0 && it.total > it.parent!.total) &&
      'spans that overlap, or outlive their parent, can add up to more than it',
    [...root.walk()].some((it) => isSameName(it, OTHER_SPANS)) &&
      `${OTHER} holds the spans past the limits of the tree`,
    detail === 'page' && TREE_GLOSSARY,
  ];
  return [
    { heading: 'Call tree', columns: treeColumns(figures), lines },
    ...remarks.filter((it) => it !== false),
  ];
}
