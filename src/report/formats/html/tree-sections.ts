/** What the page shows of a call tree. */

import { formatDuration } from '../../../format/duration.js';
import { formatNumber } from '../../../format/number.js';
import { escapeControls } from '../../../format/text.js';
import { HOW_TO_RECORD } from '../../views/index.js';
import type { CallTree } from '../../../tree/call-tree.js';
import type { TreeNode } from '../../../tree/node.js';
import { boxesOf, labelOf, type Box } from '../../flame.js';
import type { ViewOptions } from '../../content.js';
import { shownBelow, flatten, titleOf, type ShownNode } from '../../branches.js';
import { functionBlocks, isUncertain, UNCERTAIN } from '../../views/tree.js';
import type { FlameBox, OutlineRow, Sections } from './model.js';

export function treeSections(
  tree: CallTree | undefined,
  options: Omit<ViewOptions, 'format'>,
): Sections {
  const { view } = options;
  const withStacks = view !== 'tree' && tree?.hasSamples === true;
  if (view === 'flat' || !tree || !(withStacks || (tree.hasSpans && view !== 'functions')))
    return { blocks: view && view !== 'flat' ? [HOW_TO_RECORD[view]] : [] };

  const shown = shownBelow(tree.root, options);
  const cellsOf = ({ calls, total, self, busy, running }: TreeNode): string[] => [
    formatNumber(calls),
    ...[total, self, ...(tree.hasBusy ? [busy] : [])].map(formatDuration),
    running ? `${formatNumber(running)} running` : '',
  ];
  const rowOf = ({ node, children }: ShownNode): OutlineRow => ({
    name: escapeControls(titleOf(node)),
    uncertain: isUncertain(node),
    figures: [node.calls, node.total, node.self, node.busy],
    cells: cellsOf(node),
    children: children.map(rowOf),
  });
  const flameOf = ({ place, isSpan, self, busy, children }: Box): FlameBox => [
    escapeControls(labelOf(place)),
    Number(isSpan),
    self,
    busy,
    children.map(flameOf),
  ];
  return {
    flame: { boxes: boxesOf(tree, options, withStacks).map(flameOf), hasBusy: tree.hasBusy },
    outline: shown.length > 0 ? { rows: shown.map(rowOf), hasBusy: tree.hasBusy } : undefined,
    blocks: [
      ...(withStacks
        ? functionBlocks(tree, {
            top: 25,
            ...(options.top && { top: options.top }),
            filter: options.filter,
          })
        : []),
      ...(flatten(shown).some(({ node }) => isUncertain(node)) ? [UNCERTAIN] : []),
    ],
  };
}
