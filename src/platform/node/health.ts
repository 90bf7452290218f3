/** Where the figures of a runtime's health come from. */

import { isGuest } from '../edition.js';
import { guarded } from '../guard.js';
import { builtin } from './realm/builtin.js';
import { isNode, process } from './realm/host.js';
import { idleCounter } from './callbacks/idle.js';
import { Readings, type Level } from './heap/readings.js';
import { originalOf } from './realm/originals.js';

export interface HealthSink {
  /** Time spent, with its place on the timeline. */
  span(name: string, begin: number, end: number): void;
  /** Time spent since the last reading. */
  spent(name: string, ms: number): void;
  /** A moment, in milliseconds after the start of the process. It may be told repeatedly. */
  milestone(name: string, ms: number): void;
  level(name: string, value: number): void;
  /** What memory held after a collection, and the thread's idle time so far. */
  kept(level: Level, isFull: boolean, idle: number): void;
  /** What it holds at any moment. */
  reached(level: Level): void;
}

export interface Health {
  /** The figures that this runtime lacks. */
  missing: string[];
  /** Whether a timer's lateness here means a busy event loop. */
  hasLoopDelay: boolean;
  /** Takes the figures that have to be asked for. */
  read(): void;
  /** Takes a reading of the heap. It may be called in the middle of the program's code. */
  readHeap?(): void;
  /** The type of performance entry that tells of pauses, and what to call them, and each. */
  pauses?: {
    label: string;
    type: string;
    nameOf(entry: PerformanceEntry): string;
    /** To be called soon after some have been told of. */
    follow?(entries: PerformanceEntry[]): void;
  };
}

const CHANGE_BYTES = 4e6;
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
  const readings = new Readings();
  let cpu: NodeJS.CpuUsage | undefined;
  let loop = idle?.utilization();

  function readMemory(): void {
    const memory = memoryUsage();
    sink.level('memory: heap used (bytes)', memory.heapUsed);
    sink.level('memory: external (bytes)', memory.external);
    if (!ownsProcess) return;
    sink.level('memory: rss (bytes)', memory.rss);
    readings.native = Math.max(memory.rss - memory.heapTotal - memory.external, 0);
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
    for (const name of ownsProcess && !isGuest ? MILESTONES : []) {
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
  let told = -Infinity;
  /** With Buffers or a large young generation, much can pile up between two collections. */
  const readChange = guarded<void>('the memory readings', () => {
    const level = readings.take();
    const bytes = level.heap + level.external + (level.native ?? 0);
    if (Math.abs(bytes - told) < CHANGE_BYTES) return;
    told = bytes;
    sink.kept(level, false, idle!.read());
  });
  readChange();
  function follow(entries: PerformanceEntry[]): void {
    if (!entries.some((it) => ['gc: major', 'gc: minor'].includes(nameOf(it)))) return;
    const full = entries.filter((it) => nameOf(it) === 'gc: major');
    for (const [level, isFull] of readings.after(full.map((it) => it.startTime + it.duration)))
      sink.kept(level, isFull, idle!.read());
  }
  return {
    missing: [],
    hasLoopDelay: true,
    read: () => (read(), readChange()),
    readHeap: () => sink.reached(readings.take()),
    pauses: { label: 'gc', type: 'gc', nameOf, follow },
  };
}
