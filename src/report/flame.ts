/** Spans, and the stacks below them, as the boxes of a flame graph. */

import type { CallTree } from '../tree/call-tree.js';
import type { TreeNode } from '../tree/node.js';
import { placeNamed, type Place, type Stack } from '../tree/stacks.js';
import { shownBelow, sumOf, titleOf, type ShownNode } from './branches.js';
import type { ViewOptions } from './options.js';
import { objectOf, waitRowsOf, type WaitRow } from './waiting.js';

/** Its figures are its own, less those of the boxes below it. `self` is wall time. */
export interface Box {
  place: Place;
  kind: 'span' | 'function' | 'wait';
  calls: number;
  self: number;
  busy: number;
  children: Box[];
}

export const showsStacks = (tree: CallTree, { view }: ViewOptions): boolean =>
  view !== 'tree' && view !== 'waits' && tree.hasSamples;

/** With `explains`, a span's wall time goes on below it, as its busy time always does. */
export function boxesOf(tree: CallTree, options: ViewOptions, explains: boolean): Box[] {
  const withStacks = showsStacks(tree, options);

  function ofSpan(node: TreeNode, below: ShownNode[]): Box {
    const stacks = withStacks ? node.stacks : undefined;
    const sampled = stacks?.total ?? 0;
    const self = node.parent ? node.self : node.total;
    // Samples are estimates, and a span also works while a child of it is open.
    const waits = explains && options.view !== 'functions' ? waitRowsOf(node) : [];
    const allWaits = sumOf(waits, ({ time }) => time);
    const waited = Math.min(allWaits, self);
    const worked = explains ? Math.min(sampled, self - waited) : 0;
    return {
      place: placeNamed(titleOf(node)),
      kind: 'span',
      calls: node.calls,
      self: self - waited - worked,
      busy: Math.max(node.busy - sampled, 0),
      children: [
        ...below.map((it) => ofSpan(it.node, it.children)),
        ...ofCallees(stacks?.root, worked / sampled || 0),
        ...waits.map((row) => ofWait(row, waited / allWaits || 0)),
      ],
    };
  }

  const spans = shownBelow(tree.root, options).map((it) => ofSpan(it.node, it.children));
  if (options.filter) return spans;
  const outside = ofSpan(tree.root, []);
  return outside.self + outside.busy + outside.children.length > 0 ? [...spans, outside] : spans;
}

function ofWait(row: WaitRow, scale: number): Box {
  const place = { name: `waits for ${objectOf(row)}`, file: row.file ?? '', line: row.line ?? 0 };
  return { place, kind: 'wait', calls: 0, self: row.time * scale, busy: 0, children: [] };
}

function ofCallees(stack: Stack | undefined, wallPerBusy: number): Box[] {
  return (stack?.callees ?? []).map((callee) => ({
    place: callee.place,
    kind: 'function',
    calls: 0,
    self: callee.weight * wallPerBusy,
    busy: callee.weight,
    children: ofCallees(callee, wallPerBusy),
  }));
}

/** The stacks of allocations, with bytes for both figures. */
export const byteBoxesOf = ({ bytes }: CallTree): Box[] =>
  ofCallees((bytes.allocated ?? bytes.kept)?.root, 1);

/** The boxes for another tool, and the figure that it is to draw them by. */
export function exportedBoxes(
  tree: CallTree,
  options: ViewOptions,
): { boxes: Box[]; figure: 'self' | 'busy'; areBytes?: true } {
  const hasOnlyBytes = tree.hasBytes && tree.root.total === 0 && !tree.hasSpans;
  if (options.view === 'memory' || hasOnlyBytes)
    return { boxes: byteBoxesOf(tree), figure: 'self', areBytes: true };
  const explains = tree.hasWaits && (options.view ?? 'waits') === 'waits';
  const figure = showsStacks(tree, options) && !explains ? 'busy' : 'self';
  return { boxes: boxesOf(tree, options, explains), figure };
}

export const labelOf = ({ name, file, line }: Place): string =>
  file ? `${name} ${file}:${line}` : name;
