import type { Place } from '../../platform/place.js';
import type { StackTrace } from '../../platform/stack-trace.js';
import type { Span } from './span.js';

/** What a callback, or a promise that `await` or `then` has made, carries while waits are recorded. */
export class Pending {
  /** The application's lines that led to it, the outermost first. */
  stack: Place[] | undefined = undefined;
  /** Missing if it was made by a library on its own, so that `stack` is only that of the code before. */
  trace: StackTrace | undefined = undefined;
  /** Whether its reaction has run. */
  isOver = false;

  constructor(
    readonly span: Span,
    /** The number of the turn that made it. */
    readonly turn: number,
    /** How many it stands for in the sample, or 0. */
    readonly weight: number,
  ) {}
}
