/**
 * The event loop's idle time. Under a sampling profiler Node forgets some, which the recorder adds again.
 * The program's own readings are corrected too, as servers shed load by them.
 */

import type { EventLoopUtilization } from 'node:perf_hooks';
import { builtin } from '../realm/builtin.js';
import { isClockReal, realTime } from '../realm/globals.js';
import { isNode, process, threadWide } from '../realm/host.js';
import { originalOf } from '../realm/originals.js';

type Utilization = (...earlier: (EventLoopUtilization | undefined)[]) => EventLoopUtilization;

export class IdleCounter {
  /** How many profilers are sampling. */
  private samplers = 0;
  private forgotten = 0;
  private reported = 0;
  private patched = false;
  private isReadByProgram = false;
  /** While no hook tells of callbacks: the time, the processor's time and the reported idle time at the last look. */
  private unwatched: [time: number, cpu: number, idle: number] | undefined = undefined;
  private readonly cpuUsage: () => NodeJS.CpuUsage =
    Reflect.get(process, 'threadCpuUsage') ?? originalOf(process, 'cpuUsage');
  private readonly performance = builtin('perf_hooks').performance;
  private readonly original: Utilization = this.performance.eventLoopUtilization;
  private readonly reportedByNode: () => number =
    Object.getOwnPropertyDescriptor(this.performance.nodeTiming, 'idleTime')?.get ??
    (() => this.original().idle);

  /** Whether the program reads figures that only the hooks can keep right. */
  get needsHooks(): boolean {
    return this.samplers > 0 && this.isReadByProgram;
  }

  get isSampled(): boolean {
    return this.samplers > 0;
  }

  setWatched(isWatched: boolean): void {
    this.estimate();
    this.takeReported();
    this.unwatched = isWatched || this.samplers === 0 ? undefined : this.look();
  }

  /** In milliseconds. */
  read(): number {
    this.estimate();
    return this.reportedByNode() + this.forgotten;
  }

  /** Does what `performance.eventLoopUtilization` does. */
  readonly utilization: Utilization = (first, second) => {
    if (second) return this.original(first, second);
    this.estimate();
    const { idle, active, utilization } = this.original();
    if (idle + active === 0) return { idle, active, utilization };
    const work = active - this.forgotten;
    const now = { idle: idle + this.forgotten, active: work, utilization: work / (idle + active) };
    return first ? this.original(now, first) : now;
  };

  /** Returns what to call when the profiler has stopped. Windows samples without signals. */
  correctWhileSampling(): () => void {
    if (process.platform === 'win32') return () => {};
    if (!this.patched) this.patchNode();
    this.samplers++;
    return () => {
      this.samplers--;
      this.estimate();
    };
  }

  /** What Node has counted since the last call. */
  takeReported(): number {
    const before = this.reported;
    this.reported = this.reportedByNode();
    return this.reported - before;
  }

  hasSlept(): boolean {
    return this.reportedByNode() > this.reported;
  }

  /** A clock that the program has stubbed tells nothing of that. */
  addForgotten(ms: number): void {
    if (this.samplers > 0 && isClockReal()) this.forgotten += ms;
  }

  private look(): [number, number, number] {
    const { user, system } = this.cpuUsage();
    return [realTime(), (user + system) / 1000, this.reportedByNode()];
  }

  /** Without hooks, the time in which the processor was not used has to stand for idle time. */
  private estimate(): void {
    const before = this.unwatched;
    if (before === undefined) return;
    const now = this.look();
    const [time, cpu, idle] = now.map((figure, i) => figure - before[i]);
    this.forgotten += Math.max(time - cpu - idle, 0);
    this.unwatched = this.samplers > 0 ? now : undefined;
  }

  private patchNode(): void {
    const { performance, original } = this;
    const utilization: Utilization = (first, second) => {
      this.isReadByProgram = true;
      return this.utilization(first, second);
    };
    this.patched = true;
    for (const owner of [Object.getPrototypeOf(performance), performance, builtin('perf_hooks')]) {
      if (Object.getOwnPropertyDescriptor(owner, 'eventLoopUtilization')?.value === original)
        Reflect.defineProperty(owner, 'eventLoopUtilization', { value: utilization });
    }
    Reflect.defineProperty(performance.nodeTiming, 'idleTime', {
      get: () => ((this.isReadByProgram = true), this.read()),
    });
  }
}

/** Bun and Deno have none. */
export const idleCounter = (): IdleCounter | undefined =>
  isNode ? threadWide('idle time', () => new IdleCounter()) : undefined;
