import { formatDuration } from '../../format/duration.js';
import { formatBytes, formatShare } from '../../format/number.js';
import { sumOf } from '../branches.js';
import { chiefAllocator } from '../holding.js';
import { LARGE, LEAST_MS, SOME } from '../thresholds.js';
import { packagesOf, stacksOf } from '../work.js';
import type { Evidence } from './evidence.js';
import type { Finding } from './finding.js';

/** A finding of the kind `cpu`, where much of the time goes to collections. */
export function garbageIn({ subject: { tree }, wall }: Evidence): Finding[] {
  const packages = packagesOf(stacksOf(tree.root.walk()));
  const time = packages.find(({ name }) => name === '(garbage collector)')?.self ?? 0;
  const share = time / sumOf(packages, ({ self }) => self);
  if (time < Math.max(LEAST_MS, LARGE * wall) || share < SOME) return [];
  const allocator = chiefAllocator(tree);
  const maker = allocator
    ? `. ${allocator.place.name === '(anonymous)' ? 'This function' : allocator.place.name} makes ${formatShare(allocator.share)} of the garbage: ${formatBytes(allocator.bytes)}`
    : tree.hasBytes
      ? ''
      : '. Run again with --heap to see which function makes the garbage';
  return [
    {
      kind: 'cpu',
      text: `Garbage collection takes ${formatShare(share)} of all work, ${formatDuration(time)}${maker}`,
      time,
      name: allocator?.place.name,
      place: allocator?.place,
      stack: allocator ? [allocator.place] : [],
      advice:
        'Make fewer short-lived objects there: change an array or object in place of copying it, and take work out of loops. `--view memory` lists the others.',
      cause: 'garbage',
    },
  ];
}
