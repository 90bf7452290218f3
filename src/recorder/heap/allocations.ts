/** Adds the bytes of V8's sampling heap profiler to a table of stacks. */

import type { AllocationNode } from '#platform/heap/sampling';
import type { Frames } from '#platform/sources/frames';
import type { Stacks } from '../../tree/stacks.js';
import { linksOf, pathOf, type ProfileNode } from '../work/paths.js';

export function addAllocations(stacks: Stacks, head: AllocationNode, frames: Frames): void {
  const all = [head];
  const nodes: ProfileNode[] = [];
  // It grows while it is gone through, and a node's id is its index.
  for (const { callFrame, children } of all)
    nodes.push({ id: nodes.length, callFrame, children: children.map((it) => all.push(it) - 1) });
  const linkOf = linksOf({ nodes }, frames);
  all.forEach(({ selfSize }, id) => {
    const path = selfSize > 0 ? pathOf(linkOf(id)) : [];
    if (path.length > 0) stacks.add(path, selfSize);
  });
}
