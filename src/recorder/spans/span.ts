import type { Clock } from '../../core/clock.js';
import type { Branch, Named, RequestDetails } from '../../core/nesting.js';
import type { Place } from '../../platform/place.js';
import { NO_STEP, type ParentGuesses } from './parent-guesses.js';
import type { Progress } from './progress.js';
import type { SlowWatch } from './slow-watch.js';
import type { TraceBudget } from './trace-budget.js';

/** Past this many spans, a recursive one no longer keeps those of its kind alive. */
export const MAX_CHAIN = 256;
/** In the place of a turn's number. */
export const NEVER = -1;

/** What ends spans, and switches between them. */
export interface SpanKeeper {
  /** Returns the span that was current. */
  switchTo(span: Span): Span;
  close(span: Span, begin: number, end: number): void;
}

/** The calls of one kind, under one path of callers. */
export class CallCount {
  calls = 0;
  /** For the watch on waits: how many are open, if they are roots. */
  open = 0;
  /** No line of the application's is on the stack when they begin, so they are in the sample when their parent is. */
  beginsUnseen = false;
  /** Set if they are roots. */
  slow: SlowWatch | undefined = undefined;
  children: Map<unknown, CallCount> | undefined = undefined;
}

/** Of a span that is in the sample of stack traces. */
export interface Tracing {
  /** How many calls it stands for. */
  readonly weight: number;
  /** What its traces are charged to. */
  readonly budget: TraceBudget;
  /** Where it began, and its latest `await`. */
  origin: Place[] | undefined;
  latest: Place[] | undefined;
  traces: number;
  /** After many traces, its weight is drawn anew every few turns. */
  lastTurn: number;
  turnsLeft: number;
  weightInTurn: number;
}

/**
 * One timed call, as the program's callbacks and promises refer to it. It knows its place among the spans
 * and no figures. Once it has ended, it stands for its nearest open ancestor. The root, which stands for
 * what is outside any span, is always open.
 */
export class Span implements Branch {
  isOpen = true;
  /** A handler's span does, to one that the application begins within it. */
  givesWay = false;
  /** The step of `above` from which it stems. See `ParentGuesses`. */
  stem = NO_STEP;
  /** The span of its caller, until its function has returned. */
  outer: Span | undefined = undefined;
  /** Set while it is open, unless it encloses a function. */
  guesses: ParentGuesses | undefined = undefined;
  /** Set if its waits are recorded. */
  count: CallCount | undefined = undefined;
  tracing: Tracing | undefined = undefined;
  progress: Progress | undefined = undefined;
  /** The turn in which it first used `await` or `then`, if waits are recorded. */
  awaitsSince = NEVER;
  /** Set for a request whose waits are recorded, until its response has begun to go out, and when that was. */
  request: RequestDetails | undefined = undefined;
  flowsSince: number | undefined = undefined;
  /** Set for a request whose connection has closed with no answer: the stack that it was awaiting. */
  abandonedAt: Place[] | undefined = undefined;
  /** The slicer's `SpanRecord` of it, from the replay of its beginning to that of its end. */
  record: unknown = undefined;
  declare name: Named;
  declare above: Span;
  /** How many spans it keeps alive through `above`. */
  declare readonly chain: number;
  declare readonly clock: Clock;
  declare private readonly keeper: SpanKeeper;

  constructor(keeper: SpanKeeper, name: Named, clock: Clock, above?: Span) {
    this.name = name;
    this.above = above ?? this;
    this.chain = above === undefined ? 0 : above.chain + 1;
    this.clock = clock;
    this.keeper = keeper;
  }

  leave(): void {
    const { outer } = this;
    this.outer = undefined;
    if (outer !== undefined) this.keeper.switchTo(outer);
  }

  within<Result>(work: () => Result): Result {
    const outer = this.keeper.switchTo(this);
    try {
      return work();
    } finally {
      this.keeper.switchTo(outer);
    }
  }

  rename(name: Named): void {
    this.name = name;
  }

  end(begin: number, end: number): void {
    this.keeper.close(this, begin, end);
  }

  drop(): void {
    this.keeper.close(this, NaN, this.clock.now());
  }

  /** For a request whose code has just stopped. */
  noteFlow(time: number): void {
    if (!this.request!.isFlowing()) return;
    this.request = undefined;
    this.flowsSince = time;
  }

  nearestOpen(): Span {
    return this.isOpen ? this : this.above.isOpen ? this.above : this.skipEnded();
  }

  /** What stands for this span in the work that one step of its first run starts. */
  step(number: number): Span {
    const step = new Span(this.keeper, this.name, this.clock, this);
    step.isOpen = false;
    step.stem = number;
    return step;
  }

  /** The step of an ancestor from which this span stems, or `NO_STEP`. */
  stemIn(ancestor: Span): number {
    if (this.chain <= ancestor.chain) return NO_STEP;
    return this.above === ancestor ? this.stem : this.above.stemIn(ancestor);
  }

  /** It lets go of the ended spans on the way, so that no chain of them can grow. */
  private skipEnded(): Span {
    while (!this.above.isOpen) {
      this.stem = this.above.stem;
      this.above = this.above.above;
    }
    return this.above;
  }
}
