/** Where most of the time went, for a report in which nothing is a finding. */

import { formatDuration } from '../../format/duration.js';
import { formatShare } from '../../format/number.js';
import type { TreeNode } from '../../tree/node.js';
import { largestOf } from '../grouping.js';
import { partsOf } from '../parts.js';
import type { Evidence } from './evidence.js';

export function summaryOf(evidence: Evidence): string | undefined {
  const { tree } = evidence.subject;
  const isIdleOutside =
    evidence.isServer ||
    (evidence.hasHandlers && evidence.ownTimeIn(tree.root) < 2 * tree.root.busy);
  const timeIn = (node: TreeNode): number =>
    node.parent || !isIdleOutside ? evidence.ownTimeIn(node) : 0;
  const node = largestOf([tree.root, ...evidence.nodes], timeIn);
  if (!(timeIn(node) > 0))
    return tree.root.busy > 0
      ? `The program worked for ${formatDuration(tree.root.busy)}, and was otherwise idle.`
      : undefined;
  const [part] = partsOf(tree, node, {});
  const share = formatShare(Math.min(timeIn(node) / evidence.whole, 1));
  const where = part?.where ? ` (${part.where})` : '';
  const does = part && `${part.text}${where}`;
  if (!tree.hasSpans) return does && `For ${part.share} of its time, the program ${does}.`;
  const among = node.parent ? ' of any span' : '';
  const most = `${evidence.nameOf(node, false)} has the most time${among}, ${share} of all`;
  return does ? `${most}, and for ${part.share} of that it ${does}.` : `${most}.`;
}
