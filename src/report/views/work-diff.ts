/** Compares the work of two runs that need not have had the same load. */

import type { Column, Line } from '../../format/block.js';
import { formatDuration } from '../../format/duration.js';
import type { CallTree } from '../../tree/call-tree.js';
import type { TreeNode } from '../../tree/node.js';
import { sumOf } from '../branches.js';
import type { TwoSides } from '../view.js';
import { both, differenceOf, rootCallsOf, signed, stepOf, type Difference } from './changes.js';

export interface WorkChange<Row> {
  /** Of the later side, if that has it. */
  row: Row;
  /** For one call of the spans that it is in, mixed as on the later side. */
  perCall: Difference | undefined;
  /** The calls of those spans on the later side. */
  calls: number;
  /** For the whole run: its work outside any span, and in spans that only one side has. */
  rest: Difference | undefined;
}

/** A row's times on each side, and the later side's roots that have it. */
interface Sums<Row> {
  row: Row;
  inSpans: number[];
  rest: number[];
  roots: Set<TreeNode>;
}

const EXPLAINED =
  'changes that belong to no span are left out where the number of calls would explain them';

const rootsOf = ({ root }: CallTree): TreeNode[] =>
  [...root.walk()].filter(({ depth }) => depth === 1);

/** The root spans that both sides have. */
const sharedRoots = ({ before, after }: TwoSides): [TreeNode, TreeNode][] =>
  rootsOf(before.tree).flatMap((was) => {
    const is = after.tree.root.childNamed(was);
    return is ? [[was, is] as [TreeNode, TreeNode]] : [];
  });

/** By what factor the number of calls has changed. */
export function loadOf(change: TwoSides): number {
  const roots = sharedRoots(change);
  const [was, is] = [0, 1].map((side) => sumOf(roots, (pair) => rootCallsOf(pair[side])));
  return is / was || 1;
}

/** What no call owns may be a fixed cost, or may grow with the load. Only a change beyond both is one of the code. */
export function beyondLoad({ before, after }: Difference, load: number): number {
  const [least, most] = [before, before * load].sort((a, b) => a - b);
  return after - Math.min(Math.max(after, least), most);
}

export const notesOnLoad = (load: number): string[] => (load === 1 ? [] : [EXPLAINED]);

/** `rowsOf` gives the rows of some nodes, and `keyOf` pairs them. */
export function workChanges<Row>(
  change: TwoSides,
  rowsOf: (nodes: TreeNode[]) => Row[],
  keyOf: (row: Row) => string,
  timeOf: (row: Row) => number,
): WorkChange<Row>[] {
  const found = new Map<string, Sums<Row>>();
  const roots = sharedRoots(change);
  [change.before, change.after].forEach(({ tree }, side) => {
    const others = new Set(tree.root.walk());
    const entryOf = (row: Row): Sums<Row> => {
      const entry = found.get(keyOf(row)) ?? {
        row,
        inSpans: [0, 0],
        rest: [0, 0],
        roots: new Set<TreeNode>(),
      };
      found.set(keyOf(row), Object.assign(entry, { row }));
      return entry;
    };
    for (const pair of roots) {
      const nodes = [...pair[side].walk()];
      for (const node of nodes) others.delete(node);
      for (const row of rowsOf(nodes)) {
        const entry = entryOf(row);
        entry.inSpans[side] += (timeOf(row) * rootCallsOf(pair[1])) / rootCallsOf(pair[side]);
        entry.roots.add(pair[1]);
      }
    }
    for (const row of rowsOf([...others])) entryOf(row).rest[side] += timeOf(row);
  });
  return Array.from(found.values(), ({ row, inSpans, rest, roots }) => {
    const calls = sumOf([...roots], rootCallsOf);
    const perCall = calls > 0 ? differenceOf(inSpans[0] / calls, inSpans[1] / calls) : undefined;
    return { row, perCall, calls, rest: rest[0] + rest[1] > 0 ? differenceOf(...rest) : undefined };
  });
}

/** By what each change comes to on the later side. */
export function largestFirst<Row>(changes: WorkChange<Row>[], load: number): WorkChange<Row>[] {
  const sizeOf = ({ perCall, calls, rest }: WorkChange<Row>): number =>
    Math.abs(stepOf(perCall) * calls + (rest ? beyondLoad(rest, load) : 0));
  return changes.toSorted((a, b) => sizeOf(b) - sizeOf(a));
}

/** The largest changes first. `cellsOf` gives a row's name and place. */
export function tableOfChanges<Row>(
  changes: WorkChange<Row>[],
  load: number,
  top: number,
  [name, figure, where]: Column[],
  cellsOf: (row: Row) => [name: string, where: string],
): { columns: Column[]; lines: Line[] } {
  const parts = changes
    .flatMap(({ row, perCall, calls, rest }) => [
      ...(perCall ? [{ row, of: 'a call', change: perCall, size: stepOf(perCall) * calls }] : []),
      ...(rest && (load === 1 || beyondLoad(rest, load) !== 0)
        ? [{ row, of: 'the run', change: rest, size: beyondLoad(rest, load) }]
        : []),
    ])
    .sort((a, b) => Math.abs(b.size) - Math.abs(a.size))
    .slice(0, top);
  const hasCalls = parts.some(({ of }) => of === 'a call');
  const lines = parts.map(({ row, of, change }) => {
    const [first, last] = cellsOf(row);
    const figures = [both, signed].map((cellOf) => ({
      ...cellOf(change, formatDuration, '≈'),
      unit: of,
    }));
    return { cells: [first, ...figures, ...(hasCalls ? [of] : []), last] };
  });
  const columns = [
    name,
    figure,
    { title: 'change' },
    ...(hasCalls ? [{ title: 'for', text: true }] : []),
    where,
  ];
  return { columns, lines };
}
