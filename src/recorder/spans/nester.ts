/** Opens and closes spans: it finds each its parent, and tells the log. */

import { asyncVariable, type Variable } from '#platform/callbacks/hooks';
import { clock, type Clock } from '../../core/clock.js';
import type { Named, Reach, RequestDetails } from '../../core/nesting.js';
import { isSameName } from '../../tree/node.js';
import type { EventLog } from '../event-log.js';
import { SpanFollower } from './follower.js';
import { ParentGuesses } from './parent-guesses.js';
import { MAX_CHAIN, Span, type SpanKeeper } from './span.js';

export class Nester implements SpanKeeper {
  readonly root: Span;
  readonly follower: SpanFollower;
  /** How many spans have begun, and how many of them were calls that came to the thread. */
  spans = 0;
  calls = 0;
  /** Where there are no hooks, this carries the current span if anything does. */
  private variable: Variable<Span> | undefined = undefined;

  constructor(private readonly log: EventLog) {
    this.root = new Span(this, { scope: '', name: '' }, clock);
    this.follower = new SpanFollower(this.root, log);
  }

  /** For a runtime without hooks. Returns whether it can follow `await` by itself. */
  useVariable(): boolean {
    return (this.variable ??= asyncVariable()) !== undefined;
  }

  open(name: Named, begin: number, by: Clock, reach: Reach): Span {
    const { current } = this;
    if (current.nearestOpen().givesWay && name.scope !== 'http:client')
      this.follower.handlers?.giveWay(current.nearestOpen());
    const innermost = current.nearestOpen();
    const parent = reach === 'call' ? innermost : this.likelyParent(innermost, name, reach);
    const span = new Span(
      this,
      name,
      by,
      parent.chain < MAX_CHAIN ? parent : outOfRecursion(parent, name),
    );
    const now = by === clock ? begin : clock.now();
    this.begin(span, parent, name, now, parent.clock === by ? begin : timeOf(parent, now));
    if (reach === 'call') span.outer = current;
    else span.guesses = new ParentGuesses(this.follower.run, this.log);
    if (parent !== innermost && reach === 'onward') noteOutside(innermost, parent, span);
    if (parent.guesses !== undefined) this.noteInside(current, parent, span);
    return span;
  }

  /** A root whatever is running, and whose name comes later. */
  arrive(now: number, request: RequestDetails): Span {
    const span = new Span(this, this.root.name, clock, this.root);
    const tracesWaits = this.follower.tracer !== undefined;
    if (tracesWaits) span.request = request;
    // The lines that made its connection did not lead to it.
    this.follower.resumed = undefined;
    this.begin(span, undefined, tracesWaits ? request.kind() : '', now, now);
    return span;
  }

  switchTo(span: Span): Span {
    const outer = this.current;
    this.variable?.set(span);
    this.follower.switchTo(span);
    return outer;
  }

  /** `begin` is NaN for a span that is dropped. */
  close(span: Span, begin: number, end: number): void {
    const { follower, log } = this;
    const { guesses, above } = span;
    const now = span.clock === clock ? end : clock.now();
    if (follower.isResting) follower.outsideCallbacks();
    if (guesses !== undefined) {
      guesses.check(guesses.run === follower.run ? Infinity : this.current.stemIn(span));
      span.guesses = undefined;
    }
    const onParentsClock = above.clock === span.clock ? end : timeOf(above, now);
    span.isOpen = false;
    span.request = undefined;
    if (span.progress !== undefined) follower.tracer?.noteEnd(span, now);
    span.nearestOpen();
    const next = (follower.owner = follower.current.nearestOpen());
    const isLeaf =
      span.clock === clock && next.clock === clock && log.closeAsLeaf(span, next, begin, end);
    if (!isLeaf) log.addClose(span, next, now, onParentsClock, begin, end);
    if (log.isDue) follower.replay();
  }

  private get current(): Span {
    return this.variable === undefined ? this.follower.current : (this.variable.get() ?? this.root);
  }

  /** `kind` tells the span from its parent's other children. A request has no parent. */
  private begin(
    span: Span,
    parent: Span | undefined,
    kind: unknown,
    now: number,
    onParentsClock: number,
  ): void {
    const { follower } = this;
    this.spans++;
    if (span.chain === 1 && span.name.scope !== 'http:client') this.calls++;
    if (follower.depth === 0) follower.outsideCallbacks();
    follower.tracer?.choose(span, parent ?? this.root, kind, now);
    this.log.addOpen(span, parent, now, onParentsClock);
    follower.current = follower.owner = span;
    this.variable?.set(span);
  }

  private likelyParent(span: Span, name: Named, reach: Reach): Span {
    for (; span.guesses !== undefined; span = span.above.nearestOpen()) {
      const { guesses } = span;
      const isSame = isSameName(span.name, name);
      if (isSame && reach === 'beside') continue;
      if (guesses.run !== this.follower.run || !guesses.seemsToHaveReturned(isSame)) break;
    }
    return span;
  }

  private noteInside(current: Span, parent: Span, span: Span): void {
    const guesses = parent.guesses!;
    span.stem = guesses.run === this.follower.run ? guesses.nextStep() : current.stemIn(parent);
    guesses.note(span, span.stem, true);
  }
}

function noteOutside(passed: Span, parent: Span, span: Span): void {
  for (; passed !== parent; passed = passed.above.nearestOpen())
    passed.guesses!.note(span, passed.guesses!.nextStep(), false);
}

/** Deep in a recursion, a span no longer keeps the last of its name alive, nor those since. */
function outOfRecursion(parent: Span, name: Named): Span {
  for (let span = parent; span.chain > 0; span = span.above.nearestOpen())
    if (isSameName(span.name, name)) return span.above.nearestOpen();
  return parent;
}

/** A timer may have a clock of its own. */
const timeOf = (span: Span, real: number): number =>
  span.clock === clock ? real : span.clock.now();
