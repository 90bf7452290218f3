/** A tree of V8's own samples, which say nothing of where or when they were taken. */

import { Positions } from '../../recorder/positions.js';
import { CallTree, MERGING_LIMITS } from '../../tree/call-tree.js';
import { saveTree, type SavedTree } from '../../tree/saved.js';

export function treeOfPositions(fill: (tree: CallTree, positions: Positions) => void): SavedTree {
  const tree = new CallTree();
  const positions = new Positions(MERGING_LIMITS.stacks);
  fill(tree, positions);
  const saved = saveTree(tree, [], positions.indexOf);
  return { ...saved, code: positions.save([Date.now(), Date.now()]) };
}
