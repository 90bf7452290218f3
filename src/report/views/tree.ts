/** The views `tree` and `functions`, as tables that fit 100 columns. */

import { formatDuration } from '../../format/duration.js';
import { formatNumber } from '../../format/number.js';
import { OTHER } from '../../format/row.js';
import { bar, type Block, type Line } from '../../format/table.js';
import { escapeControls, shorten } from '../../format/text.js';
import type { CallTree } from '../../tree/call-tree.js';
import { isSameName, OTHER_SPANS, type TreeNode } from '../../tree/node.js';
import type { Place } from '../../tree/stack.js';
import {
  shownBelow,
  contains,
  flatten,
  functionsOf,
  sumOf,
  titleOf,
  type ShownNode,
  type Selection,
} from '../branches.js';

const SMALL = 0.01;
const NAME_WIDTH = 42;
const DEEPEST_INDENT = 24;
const HOTTEST_OF_A_SPAN = 3;
const HOTTEST_OF_ALL = 10;

export const UNCERTAIN = '? may belong elsewhere: only measure and wrap see their function return';
export const SAMPLED = '≈ estimated from CPU samples';

export const isUncertain = (node: TreeNode): boolean => node.uncertain || node.guesses > 0;

export function whereIs({ file, line }: Place): string {
  const short = file.split('node_modules/').at(-1)!;
  const text = short.length > 44 ? `…${short.slice(-43)}` : short;
  return text && line ? `${text}:${line}` : text;
}

/** A name after the lines that lead to it. */
export function indented(prefix: string, title: string): string {
  const lead = prefix.length > DEEPEST_INDENT ? `…${prefix.slice(1 - DEEPEST_INDENT)}` : prefix;
  return lead + shorten(escapeControls(title), NAME_WIDTH - lead.length);
}

/** What leads to a line, and to those under it. Roots have nothing. */
export function connectors(
  prefix: string | undefined,
  isLast: boolean,
): [own: string, below: string] {
  return prefix === undefined
    ? ['', '']
    : [prefix + (isLast ? '└─ ' : '├─ '), prefix + (isLast ? '   ' : '│  ')];
}

export function treeBlocks(
  tree: CallTree,
  wall: number,
  selection: Selection,
  withFunctions: boolean,
): Block[] {
  const { root, hasBusy } = tree;
  const roots = shownBelow(root, selection);
  const whole = sumOf(roots, (it) => it.weight);
  const scale = Math.max(wall, roots[0]?.weight ?? 0);
  const least = selection.filter ? 0 : SMALL;
  const leastWork = least * sumOf([...root.walk()], (it) => it.busy);
  const sampled = withFunctions ? sumOf([...root.walk()], (it) => it.stacks?.total ?? 0) : Infinity;
  const shown: TreeNode[] = [];

  /** A branch that does much of the work stays, however long others wait. */
  const isLarge = (it: ShownNode): boolean =>
    it.weight >= least * whole ||
    (leastWork > 0 && sumOf(flatten([it]), ({ node }) => node.busy) >= leastWork);

  function cells(nodes: TreeNode[]): string[] {
    const [calls, total, self, busy] = (['calls', 'total', 'self', 'busy'] as const).map((key) =>
      sumOf(nodes, (it) => it[key]),
    );
    const times = [total, self].map((ms) => (calls > 0 ? formatDuration(ms) : '–'));
    return [
      formatNumber(calls),
      ...times,
      hasBusy ? formatDuration(busy) : '',
      bar(total / scale || 0),
    ];
  }

  function hottest(node: TreeNode, prefix: string): Line[] {
    const own = node.stacks?.total ?? 0;
    if (own < SMALL * sampled) return [];
    return functionsOf([node])
      .filter(({ self }, i) => i < HOTTEST_OF_A_SPAN && self >= own / 20)
      .map((row): Line => {
        const share = `≈${Math.round((100 * row.self) / own)}%`.padStart(5);
        const text = indented(prefix, `${share}  ${shorten(row.name, 30)}`);
        return { cells: [`${text.padEnd(NAME_WIDTH)}  ${whereIs(row)}`], aside: true, tone: 'dim' };
      });
  }

  function branches(boughs: ShownNode[], prefix?: string): Line[] {
    const large = boughs.filter(isLarge);
    const small = boughs.filter((it) => !isLarge(it)).map(({ node }) => node);
    const lines = large.flatMap(({ node, children }, i) => {
      const [own, below] = connectors(prefix, i === boughs.length - 1);
      const title = indented(own, titleOf(node)) + (isUncertain(node) ? ' ?' : '');
      shown.push(node);
      return [
        {
          cells: [
            title,
            ...cells([node]),
            node.running ? `${formatNumber(node.running)} running` : '',
          ],
        },
        ...hottest(node, below + (children.length > 0 ? '│' : ' ')),
        ...branches(children, below),
      ];
    });
    const rest = indented(
      connectors(prefix, true)[0],
      `${formatNumber(small.length)} more, each under 1%`,
    );
    return small.length > 0
      ? [...lines, { cells: [rest, ...cells(small), ''], tone: 'dim' }]
      : lines;
  }

  const all = branches(roots);
  const lines = all.slice(0, selection.top);
  const outside = [formatDuration(root.total), '', hasBusy ? formatDuration(root.busy) : ''];
  lines.push({ cells: [root.name, '', ...outside, '', ''] }, ...hottest(root, ' '));
  const columns = [
    { title: 'tree', text: true },
    ...['calls', 'total', 'self', hasBusy ? 'busy' : ''].map((title) => ({ title })),
    { title: '', text: true, tone: 'cyan' as const },
    { title: '', text: true, tone: 'yellow' as const },
  ];
  const remarks = [
    all.length > (selection.top ?? Infinity) && 'further lines of the tree are not shown',
    shown.some(isUncertain) && UNCERTAIN,
    shown.some((it) => it.depth > 1 && it.parent!.calls > 0 && it.total > it.parent!.total) &&
      'spans that overlap, or outlive their parent, can add up to more than it',
    [...root.walk()].some((it) => isSameName(it, OTHER_SPANS)) &&
      `${OTHER} holds the spans past the limits of the tree`,
  ];
  return [{ columns, lines }, ...remarks.filter((it) => it !== false)];
}

export function functionBlocks(
  tree: CallTree,
  { filter, top = HOTTEST_OF_ALL }: Selection,
): Block[] {
  const rows = functionsOf(tree.root.walk());
  const sampled = sumOf(rows, (it) => it.self);
  const lines = rows
    .filter((row) => contains(`${row.name} ${row.file}`, filter) && (row.self > 0 || filter))
    .slice(0, top)
    .map((row) => ({
      cells: [
        shorten(row.name, 26),
        `≈${formatDuration(row.self)}`,
        `≈${Math.round((100 * row.self) / sampled)}%`,
        `≈${formatDuration(row.total)}`,
        whereIs(row),
      ],
    }));
  const figures = ['self', 'share', 'total'].map((title) => ({ title }));
  return [
    {
      columns: [
        { title: 'function', text: true },
        ...figures,
        { title: '', text: true, tone: 'dim' },
      ],
      lines,
    },
    SAMPLED,
  ];
}
