/** Adds the bytes of V8's sampling heap profiler to a table of stacks. */

import type { AllocationNode } from '#platform/heap/sampling';
import { roleOf } from '#platform/sources/roles';
import { requiredFiles } from '#platform/sources/scripts';
import { COLLECTED } from '../../tree/code.js';
import type { Stacks } from '../../tree/stacks.js';
import type { Positions } from '../positions.js';
import { linksOf, pathOf, type ProfileNode } from '../work/paths.js';

const MOST_COLLECTED = 20;
const MOST_CANDIDATES = 200;

export function addAllocations(stacks: Stacks, head: AllocationNode, positions: Positions): void {
  const all = [head];
  const nodes: ProfileNode[] = [];
  // It grows while it is gone through, and a node's id is its index.
  for (const { callFrame, children } of all)
    nodes.push({ id: nodes.length, callFrame, children: children.map((it) => all.push(it) - 1) });
  const linkOf = linksOf({ nodes }, positions);
  all.forEach(({ selfSize }, id) => {
    const path = selfSize > 0 ? pathOf(linkOf(id)) : [];
    if (path.length > 0) stacks.add(path, selfSize);
  });
}

/**
 * V8 forgets a script's URL once all its functions have been collected, as those of a CommonJS file are when
 * it has ended. Their names may still tell which file it was. `known` has the ids of such scripts so far.
 */
export function markCollected(
  head: AllocationNode,
  known: Set<string>,
  positions: Positions,
): void {
  const nodes = [head];
  const before = known.size;
  for (const { callFrame, children } of nodes) {
    nodes.push(...children);
    const { url, scriptId, lineNumber } = callFrame;
    if (url !== '' || scriptId === '0' || lineNumber >= 0) continue;
    if (known.size < MOST_COLLECTED) known.add(scriptId);
    if (known.has(scriptId)) callFrame.url = COLLECTED + scriptId;
  }
  if (known.size === before) return;
  const files = requiredFiles().filter((it) => roleOf(it) === 'application');
  for (const file of files.slice(0, MOST_CANDIDATES)) positions.addScript(file);
}
