import { builtin } from './realm/builtin.js';
import { process } from './realm/host.js';

/** The bytes that the heap can still grow by. */
export function availableHeap(): number {
  const { heap_size_limit: limit, used_heap_size: used } = builtin('v8').getHeapStatistics();
  // V8's limit includes the young generation, which holds nothing for long. Beside a small old one, it is most.
  return Math.max(Math.min(0.8 * limit, oldGenerationLimit()) - used, 0);
}

/** In bytes, if a flag or a worker's options have set it. */
function oldGenerationLimit(): number {
  const flags = `${process.env.NODE_OPTIONS} ${process.execArgv.join(' ')}`.replaceAll('_', '-');
  const [, percent] =
    [...flags.matchAll(/--max-old-space-size-percentage[= ]([\d.]+)/g)].at(-1) ?? [];
  if (percent) {
    const memory = Math.min(process.constrainedMemory() || Infinity, builtin('os').totalmem());
    return (memory * Number(percent)) / 100;
  }
  const [, megabytes] = [...flags.matchAll(/--max-old-space-size=(\d+)/g)].at(-1) ?? [];
  const ofWorker = builtin('worker_threads').resourceLimits?.maxOldGenerationSizeMb;
  return (Number(megabytes) || ofWorker || Infinity) * 2 ** 20;
}
