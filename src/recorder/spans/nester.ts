/** Opens and closes spans: finds each its parent and its node, and adds its times to that node. */

import { asyncVariable, type Variable } from '#platform/callbacks/hooks';
import { holdInterrupts, releaseInterrupts } from '#platform/ending/interrupts';
import { clock, elapsed, type Clock } from '../../core/clock.js';
import type { Named, Reach } from '../../core/nesting.js';
import { NODE } from '../../tree/figures.js';
import { isSameName } from '../../tree/node.js';
import type { SliceConsumer } from '../slice.js';
import { Slicer } from '../slicer.js';
import type { CallNode } from './call.js';
import type { Calls } from './calls.js';
import { ParentGuesses } from './parent-guesses.js';
import { Span, type Context, type SpanKeeper } from './span.js';

/** Past this many spans, a recursive one no longer keeps those of its kind alive. */
const MAX_CHAIN = 256;
const { calls: CALLS, total: TOTAL, self: SELF, max: MAX, running: RUNNING } = NODE.at;

/** Hears of each span's two ends, just after the slice that ends there. */
export interface SpanConsumer extends SliceConsumer {
  /** `kind` tells the span from its parent's other children. */
  spanBegins(span: Span, parent: Span, kind: unknown, now: number): void;
  spanEnds(span: Span, now: number): void;
  /** The span was the root of its call. */
  callEnds(span: Span, duration: number): void;
}

export class Nester implements SpanKeeper {
  readonly root: Span;
  readonly slicer: Slicer;
  /** Where there are no hooks, this carries the context if anything does. */
  private variable: Variable<Context> | undefined = undefined;

  constructor(
    private readonly calls: Calls,
    private readonly consumer: SpanConsumer,
  ) {
    this.root = new Span(this, calls.outside.root, clock);
    this.slicer = new Slicer(this.root, consumer);
  }

  /** For a runtime without hooks. Returns whether it can follow `await` by itself. */
  useVariable(): boolean {
    return (this.variable ??= asyncVariable()) !== undefined;
  }

  open(name: Named, begin: number, by: Clock, reach: Reach): Span {
    const now = by === clock ? begin : clock.now();
    const { context, root } = this;
    const innermost = context.nearestOpen();
    const parent = reach === 'call' ? innermost : this.likelyParent(innermost, name, reach);
    holdInterrupts();
    try {
      this.slicer.cut(now);
      const node =
        parent === root
          ? this.calls.begin(name, now).root
          : parent.node.nodeFor(name, parent.node.call);
      const span = this.spanUnder(parent, node, by);
      if (reach === 'call') span.outer = context;
      else span.guesses = new ParentGuesses(this.slicer.run);
      if (parent !== innermost && reach === 'onward') noteOutside(innermost, parent, node);
      if (parent.guesses !== undefined) this.noteInside(context, parent, span);
      this.begin(span, parent, name, now);
      if (parent !== root) parent.childBegins(timeOf(parent, by, begin, now));
      return span;
    } finally {
      releaseInterrupts();
    }
  }

  /** A root whatever is running, and whose name comes later. */
  arrive(placeholder: Named, now: number, kind: unknown): Span {
    holdInterrupts();
    try {
      this.slicer.cut(now);
      const call = this.calls.begin(placeholder, now);
      call.name = undefined;
      const span = new Span(this, call.root, clock, this.root);
      this.begin(span, this.root, kind, now);
      return span;
    } finally {
      releaseInterrupts();
    }
  }

  /** Returns the context that was current. */
  switchTo(context: Context): Context {
    const outer = this.context;
    this.variable?.set(context);
    this.slicer.switchTo(context);
    return outer;
  }

  rename(span: Span, name: Named): void {
    const { node } = span;
    if (!node.parent) return void (node.call.name = name);
    holdInterrupts();
    try {
      span.node = node.parent.nodeFor(name, node.call);
      count(node, -1);
      count(span.node, 1);
      node.renamedTo = name;
    } finally {
      releaseInterrupts();
    }
  }

  /** `begin` is NaN for a span that is dropped. */
  close(span: Span, begin: number, end: number): void {
    const now = span.clock === clock ? end : clock.now();
    const { slicer, root } = this;
    const { node, guesses } = span;
    holdInterrupts();
    try {
      slicer.cut(now);
      const duration = elapsed(begin, end);
      const isTimed = duration < Infinity;
      if (isTimed) addCall(node, duration, span.coveredUntil(end), span.isOutermost);
      this.consumer.spanEnds(span, now);
      guesses?.check(guesses.run === slicer.run ? Infinity : this.context.stemIn(span));
      count(node, -1);
      root.childEnds(now);
      const parent = span.parent instanceof Span ? span.parent : span.parent?.deref();
      if (parent === root) this.consumer.callEnds(span, isTimed ? duration : NaN);
      else if (parent?.isOpen) parent.childEnds(timeOf(parent, span.clock, end, now));
      span.isOpen = false;
      span.above = parent ?? span.above;
      span.parent = span.guesses = undefined;
      span.node = root.node;
      span.nearestOpen();
      slicer.slice.span = slicer.context.nearestOpen();
    } finally {
      releaseInterrupts();
    }
  }

  private get context(): Context {
    return this.variable === undefined ? this.slicer.context : (this.variable.get() ?? this.root);
  }

  private spanUnder(parent: Span, node: CallNode, by: Clock): Span {
    const same = node.open > 0 ? parent.find(node) : undefined;
    if (same === undefined) return new Span(this, node, by, parent);
    const isTooDeep = parent.chain >= MAX_CHAIN;
    const span = new Span(this, node, by, isTooDeep ? same.above.nearestOpen() : parent);
    if (isTooDeep) span.parent = new WeakRef(parent);
    span.isOutermost = false;
    return span;
  }

  private begin(span: Span, parent: Span, kind: unknown, now: number): void {
    this.consumer.spanBegins(span, parent, kind, now);
    count(span.node, 1);
    this.root.childBegins(now);
    this.slicer.slice.span = span;
    this.switchTo(span);
  }

  private likelyParent(span: Span, name: Named, reach: Reach): Span {
    for (; span.guesses !== undefined; span = span.above.nearestOpen()) {
      const { guesses } = span;
      const isSame = isSameName(span.node, name);
      if (isSame && reach === 'beside') continue;
      if (guesses.run !== this.slicer.run || !guesses.seemsToHaveReturned(isSame)) break;
    }
    return span;
  }

  private noteInside(context: Context, parent: Span, span: Span): void {
    const guesses = parent.guesses!;
    span.stem = guesses.run === this.slicer.run ? guesses.nextStep() : context.stemIn(parent);
    guesses.note(span.node, span.stem, true);
  }
}

function noteOutside(passed: Span, parent: Span, node: CallNode): void {
  for (; passed !== parent; passed = passed.above.nearestOpen())
    passed.guesses!.note(node, passed.guesses!.nextStep(), false);
}

/** A span of the node has begun, or with -1, ended. */
function count(node: CallNode, step: number): void {
  node.open += step;
  node.values[RUNNING] += step;
  node.call.period.open += step;
  node.markChanged();
}

function addCall(node: CallNode, duration: number, covered: number, isOutermost: boolean): void {
  const { values } = node;
  values[CALLS]++;
  if (isOutermost) values[TOTAL] += duration;
  if (duration > covered) values[SELF] += duration - covered;
  if (duration > values[MAX]) values[MAX] = duration;
}

/** A timer may have a clock of its own. The moment is known `by` one clock, and by the real one. */
const timeOf = (span: Span, by: Clock, time: number, real: number): number =>
  span.clock === by ? time : span.clock === clock ? real : span.clock.now();
