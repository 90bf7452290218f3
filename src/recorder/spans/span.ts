import { elapsed, type Clock } from '../../core/clock.js';
import type { Branch, Named } from '../../core/nesting.js';
import type { Waiter } from '../waits/waiter.js';
import type { CallNode } from './call.js';
import { NO_STEP, type ParentGuesses } from './parent-guesses.js';

/** What a callback or a promise belongs to: a span, or one step of a span's first run. */
export class Context {
  /** Only a span can be. Any other context stands for the nearest open span above it. */
  declare isOpen: boolean;
  declare above: Context;
  /** The step of `above` from which it stems, or `NO_STEP`. See `ParentGuesses`. */
  declare stem: number;

  constructor(isOpen: boolean, above: Context | undefined, stem: number) {
    this.isOpen = isOpen;
    this.above = above ?? this;
    this.stem = stem;
  }

  /** It lets go of the ended spans on the way, so that no chain of them can grow. */
  nearestOpen(): Span {
    if (this.isOpen) return this as Context as Span;
    while (!this.above.isOpen) {
      this.stem = this.above.stem;
      this.above = this.above.above;
    }
    return this.above as Span;
  }

  /** The step of a span from which this context stems, or `NO_STEP`. */
  stemIn(span: Span): number {
    if ((this as Context) === span || this.above === this) return NO_STEP;
    return this.above === span ? this.stem : this.above.stemIn(span);
  }
}

/** What ends spans and switches between them. */
export interface SpanKeeper {
  switchTo(context: Context): Context;
  rename(span: Span, name: Named): void;
  close(span: Span, begin: number, end: number): void;
}

/** One timed call. The root, which stands for what is outside any span, is always open. */
export class Span extends Context implements Branch {
  /** Where its figures go. Once it has ended, that is the root's node, so that it keeps no call alive. */
  declare node: CallNode;
  declare readonly clock: Clock;
  /** How many spans it keeps alive through `above`. */
  declare readonly chain: number;
  /** Until it ends. Deep in a recursion it is weak, so that spans which never end do not pile up. */
  declare parent: Span | WeakRef<Span> | undefined;
  /** The context of its caller, until its function has returned. */
  declare outer: Context | undefined;
  /** Whether it is not within a span of its own node. */
  declare isOutermost: boolean;
  /** Set while it is open, unless it encloses a function. */
  declare guesses: ParentGuesses | undefined;
  /** Set while it is open, if waits are recorded. */
  declare waiter: Waiter | undefined;
  declare private readonly keeper: SpanKeeper;
  declare private children: number;
  declare private coveredSince: number;
  declare private covered: number;

  constructor(keeper: SpanKeeper, node: CallNode, clock: Clock, above?: Span) {
    super(true, above, NO_STEP);
    this.node = node;
    this.clock = clock;
    this.chain = above ? above.chain + 1 : 0;
    this.parent = above;
    this.outer = this.guesses = this.waiter = undefined;
    this.isOutermost = true;
    this.keeper = keeper;
    this.children = 0;
    this.covered = this.coveredSince = 0;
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
    this.keeper.rename(this, name);
  }

  end(begin: number, end: number): void {
    this.keeper.close(this, begin, end);
  }

  drop(): void {
    this.keeper.close(this, NaN, this.clock.now());
  }

  /** The context for the work that one step of its first run starts. */
  step(number: number): Context {
    return new Context(false, this, number);
  }

  /** Itself, or an open ancestor, if one is a span of that node. */
  find(node: CallNode): Span | undefined {
    for (let span = this.nearestOpen(); span.chain > 0; span = span.above.nearestOpen())
      if (span.node === node) return span;
    return undefined;
  }

  get hasOpenChild(): boolean {
    return this.children > 0;
  }

  childBegins(time: number): void {
    if (this.children++ === 0) this.coveredSince = time;
  }

  childEnds(time: number): void {
    if (--this.children === 0) this.covered += elapsed(this.coveredSince, time) || 0;
  }

  /** The time in which a child was open, from its beginning. */
  coveredUntil(time: number): number {
    return this.children > 0
      ? this.covered + (elapsed(this.coveredSince, time) || 0)
      : this.covered;
  }
}
