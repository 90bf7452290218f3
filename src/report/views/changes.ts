/** Under which caller, and in which function, the time changed. Figures are those of one run. */

import type { Named } from '../../core/nesting.js';
import { renderCsv } from '../../format/csv.js';
import { formatDuration } from '../../format/duration.js';
import { formatNumber } from '../../format/number.js';
import type { Block, Line } from '../../format/table.js';
import { shorten } from '../../format/text.js';
import { CallTree } from '../../tree/call-tree.js';
import type { TreeNode } from '../../tree/node.js';
import { addTree, saveTree } from '../../tree/saved.js';
import type { Place } from '../../tree/stack.js';
import {
  shownBelow,
  contains,
  flatten,
  functionsOf,
  sumOf,
  titleOf,
  type ShownNode,
  type FunctionRow,
  type Selection,
} from '../branches.js';
import { indented, SAMPLED, connectors, whereIs } from './tree.js';

interface Change {
  before: number;
  after: number;
  /** As a fraction of `before`. */
  change: number | null;
}

type TreeChange = { path: Named[]; busy?: Change } & Record<'calls' | 'total' | 'self', Change>;
type FunctionChange = Place & Record<'self' | 'total', Change>;

export interface Comparison {
  rows: (TreeChange | FunctionChange)[];
  blocks: Block[];
}

const UNTESTED = 'these are means of a run, and are not tested against chance as the flat view is';

const changeOf = (before = 0, after = 0): Change => ({
  before,
  after,
  change: before === after ? 0 : before > 0 ? (after - before) / before : null,
});
const step = (it?: Change): number => (it ? it.after - it.before : 0);
const signed = (it: Change): string => (step(it) > 0 ? '+' : '') + formatDuration(step(it));
const both = (it: Change, format = formatDuration): string =>
  `${format(it.before)} → ${format(it.after)}`;

export function compareTrees(before: CallTree, after: CallTree, selection: Selection): Comparison {
  const union = [before, after].reduce(
    (all, tree) => addTree(all, { ...saveTree(tree), stacks: [] }),
    new CallTree(),
  );
  const twinIn = (tree: CallTree, node: TreeNode): TreeNode | undefined =>
    node.parent ? twinIn(tree, node.parent)?.childNamed(node) : tree.root;
  const changes = new Map<TreeNode, TreeChange>();
  const shown = shownBelow(union.root, selection);
  for (const { node } of flatten(shown)) {
    const [was, is] = [twinIn(before, node), twinIn(after, node)];
    const [calls, total, self, busy] = (['calls', 'total', 'self', 'busy'] as const).map((key) =>
      changeOf(was?.[key], is?.[key]),
    );
    changes.set(node, { path: node.path, calls, total, self, ...(union.hasBusy && { busy }) });
  }
  const size = ({ node }: ShownNode): number => Math.abs(step(changes.get(node)!.total));

  const rows: TreeChange[] = [];
  const linesOf = (siblings: ShownNode[], prefix?: string): Line[] =>
    siblings
      .toSorted((a, b) => size(b) - size(a))
      .flatMap(({ node, children }, i) => {
        const row = changes.get(node)!;
        const [own, below] = connectors(prefix, i === siblings.length - 1);
        const steps = [row.total, row.self, row.busy].map((it) => (it ? signed(it) : ''));
        rows.push(row);
        return [
          {
            cells: [
              indented(own, titleOf(node)),
              both(row.calls, formatNumber),
              both(row.total),
              ...steps,
            ],
          },
          ...linesOf(children, below),
        ];
      });
  const lines = linesOf(shown).slice(0, selection.top);
  const [most] = rows.toSorted((a, b) => Math.abs(step(b.self)) - Math.abs(step(a.self)));
  const titles = ['calls', 'total', 'change', 'of self', union.hasBusy ? 'of busy' : ''];
  return {
    rows: rows.slice(0, selection.top),
    blocks: [
      { columns: [{ title: 'tree', text: true }, ...titles.map((title) => ({ title }))], lines },
      ...(step(most?.self)
        ? [`self time changed most in ${most.path.map(titleOf).join(' > ')}: ${signed(most.self)}`]
        : []),
      UNTESTED,
    ],
  };
}

/** Functions are paired by name and file, as an edit moves their lines. */
export function compareFunctions(
  before: CallTree,
  after: CallTree,
  { filter, top }: Selection,
): Comparison {
  const [was, is] = [before, after].map((tree) => functionsOf(tree.root.walk()));
  const groups = new Map<string, [FunctionRow[], FunctionRow[]]>();
  [was, is].forEach((side, i) => {
    for (const row of side) {
      const key = `${row.name} ${row.file}`;
      if (!contains(key, filter)) continue;
      if (!groups.has(key)) groups.set(key, [[], []]);
      groups.get(key)![i].push(row);
    }
  });
  const rows = [...groups.values()]
    .map((sides): FunctionChange => {
      const { name, file, line } = sides[1][0] ?? sides[0][0];
      const [self, total] = (['self', 'total'] as const).map((key) =>
        changeOf(...sides.map((side) => sumOf(side, (row) => row[key]))),
      );
      return { name, file, line, self, total };
    })
    .sort((a, b) => Math.abs(step(b.self)) - Math.abs(step(a.self)))
    .slice(0, top);
  const lines = rows.slice(0, top ?? 10).map((row) => ({
    cells: [shorten(row.name, 26), `≈${both(row.self)}`, `≈${signed(row.self)}`, whereIs(row)],
  }));
  const columns = [
    { title: 'function', text: true },
    { title: 'self' },
    { title: 'change' },
    { title: '', text: true },
  ];
  return { rows, blocks: [{ columns, lines }, SAMPLED, UNTESTED] };
}

export function changesAsCsv(rows: Comparison['rows']): string {
  const records = rows.map((row) =>
    Object.fromEntries(
      Object.entries(row).flatMap(([field, value]) => {
        if (Array.isArray(value)) return [[field, value.map(titleOf).join(' > ')]];
        if (typeof value !== 'object') return [[field, value]];
        return Object.entries(value).map(([part, figure]) => [`${field}_${part}`, figure]);
      }),
    ),
  );
  return renderCsv(Object.keys(records[0] ?? {}), records);
}
