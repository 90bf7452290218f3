import type { StoreOptions } from '../../core/store.js';
import type { ReportOptions } from '../report.js';

export type BlockTimerOptions = StoreOptions;

/** block-timer takes no argument, so its users may pass a label, which means nothing to it. */
export type Argument = BlockTimerOptions | string;

export interface BlockTimer {
  /** Starts a run. Runs with ids may overlap; one block cannot have runs of both kinds. */
  start(name: string, id?: unknown): this;
  stop(name: string, id?: unknown): this;
  /** block-timer's lines, which `console.log(timer)` shows too. */
  toString(): string;
  inspect(): string;
  log(): this;
  /** Prints the report on this scope. */
  dump(options?: ReportOptions): void;
  /** Makes this timer do nothing from now on. */
  stub(): this;
  readonly isStub: boolean;
}

export interface BlockTimerClass {
  new (options?: Argument): BlockTimer;
  (options?: Argument): BlockTimer;
  create(options?: Argument): BlockTimer;
  /** A timer that does nothing. */
  stub(): BlockTimer;
  readonly Stub: BlockTimerClass;
}
