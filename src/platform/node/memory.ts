import { builtin } from './builtin.js';

/** The bytes that the heap can still grow by. */
export function availableHeap(): number {
  const { heap_size_limit: limit, used_heap_size: used } = builtin('v8').getHeapStatistics();
  // Part of the limit is the young generation's, which holds nothing for long.
  return Math.max(0.8 * limit - used, 0);
}
