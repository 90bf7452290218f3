/** Where the figures of a runtime's health come from. */

import { guarded } from '../guard.js';
import { builtin } from './realm/builtin.js';
import { isNode, process } from './realm/host.js';
import { idleCounter } from './callbacks/idle.js';
import { originalOf } from './realm/originals.js';

export interface HealthSink {
  /** Time spent, with its place on the timeline. */
  span(name: string, begin: number, end: number): void;
  /** Time spent since the last reading. */
  spent(name: string, ms: number): void;
  /** A moment, in milliseconds after the start of the process. It may be told repeatedly. */
  milestone(name: string, ms: number): void;
  level(name: string, value: number): void;
  /** The bytes in the old generation and outside the heap after a collection, and the thread's idle time so far. */
  kept(heap: number, external: number, isFull: boolean, idle: number): void;
}

export interface Health {
  /** The figures that this runtime lacks. */
  missing: string[];
  /** Whether a timer's lateness here means a busy event loop. */
  hasLoopDelay: boolean;
  /** Takes the figures that have to be asked for. */
  read(): void;
  /** The type of performance entry that tells of pauses, and what to call them, and each. */
  pauses?: {
    label: string;
    type: string;
    nameOf(entry: PerformanceEntry): string;
    /** To be called soon after some have been told of. */
    follow?(entries: PerformanceEntry[]): void;
  };
}

const CPU_TIMES = 'the CPU times';
const GC_KINDS: Record<number, string> = {
  1: 'minor',
  2: 'minor',
  4: 'major',
  8: 'incremental',
  16: 'weak callbacks',
};
const MILESTONES = [
  'nodeStart',
  'v8Start',
  'environment',
  'bootstrapComplete',
  'loopStart',
] as const;

export function openHealth(sink: HealthSink): Health {
  const { nodeTiming } = builtin('perf_hooks').performance;
  // These are figures of the whole process, which workers would count again.
  const ownsProcess = builtin('worker_threads').isMainThread;
  const idle = idleCounter();
  const cpuUsage = originalOf(process, 'cpuUsage').bind(process);
  const memoryUsage = originalOf(process, 'memoryUsage').bind(process);
  let cpu: NodeJS.CpuUsage | undefined;
  let loop = idle?.utilization();

  function readMemory(): void {
    const memory = memoryUsage();
    sink.level('memory: heap used (bytes)', memory.heapUsed);
    sink.level('memory: external (bytes)', memory.external);
    if (ownsProcess) sink.level('memory: rss (bytes)', memory.rss);
  }

  function readCpu(): void {
    const before = cpu;
    cpu = cpuUsage();
    if (!before) return;
    sink.spent('cpu: user', (cpu.user - before.user) / 1000);
    sink.spent('cpu: system', (cpu.system - before.system) / 1000);
  }

  function readLoop(): void {
    const before = loop;
    loop = idle!.utilization();
    const { utilization } = idle!.utilization(loop, before);
    // It is 0/0 until the loop has started.
    if (Number.isFinite(utilization)) sink.level('event loop utilisation (%)', utilization * 100);
    for (const name of ownsProcess ? MILESTONES : []) {
      if (nodeTiming[name] >= 0) sink.milestone(`start-up: ${name}`, nodeTiming[name]);
    }
  }

  // Each can fail by itself. To read the memory takes a file descriptor, for one.
  const readers = [
    guarded<void>('the memory readings', readMemory),
    ...(ownsProcess ? [guarded<void>(CPU_TIMES, readCpu)] : []),
    ...(idle ? [guarded<void>("the event loop's utilisation", readLoop)] : []),
  ];
  const read = (): void => readers.forEach((reader) => reader());
  guarded<void>(CPU_TIMES, readCpu)();

  // Bun and Deno have the members for the rest, but fill them with zeros or never report.
  if (!isNode) {
    return { missing: ['event loop utilisation', 'gc', 'start-up'], hasLoopDelay: true, read };
  }
  const nameOf = (entry: PerformanceEntry): string =>
    `gc: ${GC_KINDS[(entry as PerformanceMeasure).detail?.kind] ?? 'other'}`;
  function follow(entries: PerformanceEntry[]): void {
    const names = entries.map(nameOf);
    const last = names.findLast((it) => it === 'gc: major' || it === 'gc: minor');
    if (!last) return;
    // Only a collection adds much to the old generation, so this reading may come a little late.
    const v8 = builtin('v8');
    let heap = 0;
    for (const { space_name, space_used_size } of v8.getHeapSpaceStatistics())
      if (!space_name.startsWith('new_')) heap += space_used_size;
    sink.kept(heap, v8.getHeapStatistics().external_memory, last === 'gc: major', idle!.read());
  }
  return {
    missing: [],
    hasLoopDelay: true,
    read,
    pauses: { label: 'gc', type: 'gc', nameOf, follow },
  };
}
