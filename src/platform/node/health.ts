/** Where the figures of a runtime's health come from. */

import { builtin } from './builtin.js';
import { host, isNode } from './host.js';

export interface HealthSink {
  /** Time spent, with its place on the timeline. */
  span(name: string, begin: number, end: number): void;
  /** Time spent since the last reading. */
  spent(name: string, ms: number): void;
  /** A moment, in milliseconds after the start of the process. It may be told repeatedly. */
  milestone(name: string, ms: number): void;
  level(name: string, value: number): void;
}

export interface Health {
  /** The figures that this runtime lacks. */
  missing: string[];
  /** Whether a timer's lateness here means a busy event loop. */
  hasLoopDelay: boolean;
  /** Takes the figures that have to be asked for. */
  read(): void;
  /** The type of performance entry that tells of pauses, and what to call them, and each. */
  pauses?: { label: string; type: string; nameOf(entry: PerformanceEntry): string };
}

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
  const { process } = host;
  const { performance: node } = builtin('perf_hooks');
  // These are figures of the whole process, which workers would count again.
  const ownsProcess = builtin('worker_threads').isMainThread;
  let cpu = process.cpuUsage();
  let loop = isNode() ? node.eventLoopUtilization() : undefined;

  function read(): void {
    const memory = process.memoryUsage();
    sink.level('memory: heap used (bytes)', memory.heapUsed);
    sink.level('memory: external (bytes)', memory.external);
    if (ownsProcess) {
      const before = cpu;
      cpu = process.cpuUsage();
      sink.level('memory: rss (bytes)', memory.rss);
      sink.spent('cpu: user', (cpu.user - before.user) / 1000);
      sink.spent('cpu: system', (cpu.system - before.system) / 1000);
    }
    if (!loop) return;
    const before = loop;
    loop = node.eventLoopUtilization();
    const { utilization } = node.eventLoopUtilization(loop, before);
    // It is 0/0 until the loop has started.
    if (Number.isFinite(utilization)) sink.level('event loop utilisation (%)', utilization * 100);
    for (const name of ownsProcess ? MILESTONES : []) {
      if (node.nodeTiming[name] >= 0) sink.milestone(`start-up: ${name}`, node.nodeTiming[name]);
    }
  }

  // Bun and Deno have the members for the rest, but fill them with zeros or never report.
  if (!isNode()) {
    return { missing: ['event loop utilisation', 'gc', 'start-up'], hasLoopDelay: true, read };
  }
  const nameOf = (entry: PerformanceEntry): string =>
    `gc: ${GC_KINDS[(entry as PerformanceMeasure).detail?.kind] ?? 'other'}`;
  return { missing: [], hasLoopDelay: true, read, pauses: { label: 'gc', type: 'gc', nameOf } };
}
