import { awaitWatchdog, expectTrace, onEnding } from '#platform/ending/saves';
import { absolute, checkWritable, writeAtomically } from '#platform/files/writing';
import { processStart, traceRuntime } from '#platform/thread';
import { clock } from '../core/clock.js';
import { toName } from '../core/names.js';
import { shared } from '../platform/shared.js';
import { reviewPlainness, taps, withLogging } from '../core/tap.js';
import { checkOptions, checkType, optionalInteger, optionalType } from '../input/checks.js';
import { cannotWrite, warn } from '../input/errors.js';
import type { TraceEvent, TraceFacts, TraceFile } from './chrome.js';
import { TRACE_FORMAT } from './format.js';
import { labelId } from './labels.js';
import { TraceListener } from './listener.js';
import { chromeModule } from './load.js';
import { DEFAULT_CAPACITY, MAX_CAPACITY, Ring } from './ring.js';

export interface TraceOptions {
  /** Where to write the trace, at `disable()` and when the process ends. */
  file?: string;
  /** How many of the newest events to keep, at 20 bytes each. 1,000,000 by default. */
  capacity?: number;
  /** Whether spans also become marks and measures, which is slow. True by default. */
  userTiming?: boolean;
}

/** Records the spans and counters of every instrument on a timeline. */
export interface Tracer {
  readonly enabled: boolean;
  /** How many events have made way for newer ones. */
  readonly dropped: number;
  /** Starts or resumes. A list names categories of Node's own trace log, as in trakr. */
  enable(options?: TraceOptions | string[]): void;
  /** Pauses. What was recorded stays. */
  disable(): void;
  /** Marks this moment. */
  instant(name: string): void;
  events(): TraceEvent[];
  /** What `save` would write, so that `JSON.stringify(tracer)` is a whole file, in a browser too. */
  toJSON(): TraceFile;
  /** Writes the trace, synchronously and atomically. A name that ends in `.gz` is compressed. */
  save(path: string): void;
}

/** `node:trace_events`, or something in its shape. */
export interface TraceEvents {
  createTracing(options: { categories: string[] }): { enable(): void; disable(): void };
}

const enabledTracers = shared('tracers', () => new Set<LiveTracer>());
const openSpans = (): number => taps.normal.running + taps.always.running;

class LiveTracer implements Tracer {
  ring = new Ring(0);
  userTiming = false;
  private file: string | undefined;
  private stopRuntimeTracing: (() => void) | undefined;
  private readonly traceEvents: TraceEvents | undefined;

  constructor(traceEvents?: TraceEvents) {
    if (typeof traceEvents?.createTracing === 'function') this.traceEvents = traceEvents;
  }

  get enabled(): boolean {
    return enabledTracers.has(this);
  }

  get dropped(): number {
    return this.ring.dropped;
  }

  enable(options: TraceOptions | string[] = {}): void {
    const categories = Array.isArray(options) ? options : ['node.perf'];
    if (Array.isArray(options)) options = {};
    categories.forEach((category, i) => checkType(`categories[${i}]`, category, 'string'));
    checkOptions(options);
    const { file, capacity = this.ring.capacity || DEFAULT_CAPACITY, userTiming = true } = options;
    optionalType('file', file, 'string');
    optionalInteger('capacity', capacity, 1, MAX_CAPACITY);
    checkType('userTiming', userTiming, 'boolean');

    this.stopRuntimeTracing ??= this.enableCategories(categories);
    if (capacity !== this.ring.capacity) this.ring = this.ring.resized(capacity);
    if (file !== undefined) this.saveLaterTo(absolute(file));
    this.userTiming = userTiming;
    enabledTracers.add(this);
    connectTaps();
  }

  disable(): void {
    if (!enabledTracers.delete(this)) return;
    connectTaps();
    this.stopRuntimeTracing?.();
    this.stopRuntimeTracing = undefined;
    this.saveToFile();
  }

  instant(name: string): void {
    if (this.enabled) this.ring.push(labelId('I', 'app', toName(name)), clock.now(), 0);
  }

  events(): TraceEvent[] {
    return this.ring.capacity ? [...chromeModule().traceEvents(this.ring, openSpans())] : [];
  }

  toJSON(): TraceFile {
    return { traceEvents: this.events(), otherData: { ...TRACE_FORMAT, ...this.facts() } };
  }

  save(path: string): void {
    checkType('path', path, 'string');
    this.write(path, false);
  }

  /** Sets the file that is written at the end. Returns false, having warned, if it cannot be. */
  saveLaterTo(path: string): boolean {
    try {
      checkWritable(path);
    } catch (error) {
      warn(cannotWrite('the trace', path, error).message);
      return false;
    }
    if (this.file === undefined) onEnding('the trace', () => this.enabled && this.saveToFile());
    // Now, as at its end the process may be unable to load anything.
    chromeModule();
    expectTrace();
    awaitWatchdog();
    this.file = path;
    return true;
  }

  /** Returns how to stop, if it has started anything. */
  private enableCategories(categories: string[]): (() => void) | undefined {
    if (this.traceEvents) {
      const tracing = this.traceEvents.createTracing({ categories });
      tracing.enable();
      return () => tracing.disable();
    }
    // `node.perf` is how trakr asked for the application's spans, which are ours to record.
    const others = categories.filter((category) => !category.startsWith('node.perf'));
    return others.length > 0 ? traceRuntime(others) : undefined;
  }

  private facts(): TraceFacts {
    const facts = { epoch: chromeModule().traceEpoch(), dropped: this.dropped, open: openSpans() };
    return processStart() > 0 ? { ...facts, started: processStart() } : facts;
  }

  private saveToFile(): void {
    try {
      if (this.file !== undefined) this.write(this.file, true);
    } catch (error) {
      warn((error as Error).message);
    }
  }

  private write(path: string, polite: boolean): void {
    const facts = this.facts();
    const { traceEvents, traceFile } = chromeModule();
    try {
      writeAtomically(
        path,
        traceFile(traceEvents(this.ring, facts.open), () => facts),
        polite,
      );
    } catch (error) {
      throw cannotWrite('the trace', path, error);
    }
  }
}

const main = shared('tracer', () => new LiveTracer());

function connectTaps(): void {
  const tracers = [...enabledTracers];
  const rings = tracers.map(({ ring }) => ring);
  const userTiming = tracers.some((tracer) => tracer.userTiming);
  taps.normal.listener = withLogging(
    rings.length ? new TraceListener(rings, userTiming) : undefined,
  );
  taps.always.listener = withLogging(new TraceListener([...new Set([main.ring, ...rings])], true));
  reviewPlainness();
}

/** Readies `TRACER`'s ring for a timer with `trace: true`, enabled or not. @internal */
export function prepareForcedTracing(): void {
  if (main.ring.capacity > 0) return;
  main.ring = new Ring(DEFAULT_CAPACITY);
  connectTaps();
}

/** Traces to a file, with the ring alone. Returns false if it cannot be written. @internal */
export function traceTo(path: string): boolean {
  const writable = main.saveLaterTo(path);
  if (writable) main.enable({ userTiming: false });
  return writable;
}

export const Tracer: new (traceEvents?: TraceEvents) => Tracer = LiveTracer;

/** The tracer that `AKUKU_TRACE` and `trace: true` use. */
export const TRACER: Tracer = main;
