import type { TreeNode } from '../tree/node.js';
import { Stalls, type SavedStalls } from '../tree/stalls.js';

/** The stalls that a report tells of. A first call's stall counts only with others like it, or if there has been no other call. */
export function stallsOf(node: TreeNode): SavedStalls | undefined {
  const [late, early] = [node.stalls?.save(), node.earlyStalls?.save()];
  if (!early || !node.parent || node.early > 0) return late;
  if (!late) return node.calls <= early.count ? early : undefined;
  if (early.functions?.[0]?.name !== late.functions?.[0]?.name) return late;
  const both = new Stalls();
  for (const part of [node.earlyStalls!, node.stalls!]) both.add(part);
  return both.save();
}
