/** Spans, and the stacks below them, as the boxes of a flame graph. */

import { escapeControls } from '../format/text.js';
import type { CallTree } from '../tree/call-tree.js';
import type { TreeNode } from '../tree/node.js';
import { placeNamed, type Place, type Stack } from '../tree/stack.js';
import { shownBelow, titleOf, type ShownNode, type Selection } from './branches.js';

/** Its figures are its own, less those of the boxes below it. A span's samples are part of its busy time. */
export interface Box {
  place: Place;
  isSpan: boolean;
  calls: number;
  self: number;
  busy: number;
  children: Box[];
}

export function boxesOf(tree: CallTree, selection: Selection, withStacks: boolean): Box[] {
  function ofSpan(node: TreeNode, shown: ShownNode[]): Box {
    const stacks = withStacks ? node.stacks : undefined;
    return {
      place: placeNamed(titleOf(node)),
      isSpan: true,
      calls: node.calls,
      self: node.parent ? node.self : node.total,
      busy: Math.max(node.busy - (stacks?.total ?? 0), 0),
      children: [...shown.map((it) => ofSpan(it.node, it.children)), ...ofCallees(stacks)],
    };
  }
  const spans = shownBelow(tree.root, selection).map((it) => ofSpan(it.node, it.children));
  if (selection.filter) return spans;
  const outside = ofSpan(tree.root, []);
  return outside.self + outside.busy + outside.children.length > 0 ? [...spans, outside] : spans;
}

function ofCallees(stack: Stack | undefined): Box[] {
  return [...(stack?.callees ?? [])].map(([place, callee]) => {
    return {
      place,
      isSpan: false,
      calls: 0,
      self: 0,
      busy: callee.self,
      children: ofCallees(callee),
    };
  });
}

export const labelOf = ({ name, file, line }: Place): string =>
  file ? `${name} ${file}:${line}` : name;

/** One line a stack, with its microseconds, as flamegraph.pl and speedscope read them. */
export function renderFolded(boxes: Box[], figure: 'self' | 'busy', callers = ''): string {
  return boxes
    .map((box) => {
      const stack = callers + escapeControls(labelOf(box.place)).replaceAll(';', '；');
      const microseconds = Math.round(box[figure] * 1000);
      return (
        (microseconds > 0 ? `${stack} ${microseconds}\n` : '') +
        renderFolded(box.children, figure, `${stack};`)
      );
    })
    .join('');
}
