import { elapsed } from '../../core/clock.js';
import type { Named } from '../../core/nesting.js';
import { NODE } from '../../tree/figures.js';
import { MAX_CHAIN, type Span } from '../spans/span.js';
import type { Waiter } from '../waits/waiter.js';
import type { CallNode } from './call.js';

const RUNNING = NODE.at.running;

/** What the figures of an open span are worked out from. It is as the span was at the event that is being replayed. */
export class SpanRecord {
  isOpen = true;
  /** Set by the watch on waits. A map there would keep alive the spans that never end. */
  waiter: Waiter | undefined = undefined;
  private children = 0;
  private coveredSince = 0;
  private covered = 0;
  /** Whether it is not within a span of its own node. */
  private isOutermost = true;
  declare node: CallNode;
  declare readonly span: Span;
  /** As it was when its node was chosen. */
  declare readonly name: Named;
  /** Whether it is the root of its call. */
  declare readonly isRoot: boolean;
  /** Deep in a recursion it is weak, so that spans which never end do not pile up. */
  declare private above: SpanRecord | WeakRef<SpanRecord> | undefined;

  /** `parent` is left out for the root of a call. */
  constructor(span: Span, node: CallNode, parent?: SpanRecord) {
    this.node = node;
    this.span = span;
    this.name = span.name;
    this.isRoot = parent === undefined;
    this.above =
      parent !== undefined && parent.span.chain >= MAX_CHAIN ? new WeakRef(parent) : parent;
    if (node.open > 0) this.isOutermost = !this.isWithin(node);
  }

  get parent(): SpanRecord | undefined {
    const { above } = this;
    return above === undefined || above instanceof SpanRecord ? above : above.deref();
  }

  get hasOpenChild(): boolean {
    return this.children > 0;
  }

  /** Its node counts it as open, or with -1, no longer. */
  count(step: number): void {
    const { node } = this;
    node.open += step;
    node.values[RUNNING] += step;
    node.call.open += step;
    node.call.period.open += step;
    node.markChanged();
  }

  /** For a span whose true name has come to light. */
  rename(name: Named): void {
    const { node } = this;
    this.count(-1);
    node.renamedTo = name;
    this.node = node.parent?.nodeFor(name, node.call) ?? node;
    this.count(1);
  }

  /** The times are on its own clock. A span that is dropped has no `begin`. Returns its duration, or NaN. */
  end(begin: number, end: number): number {
    const duration = elapsed(begin, end);
    this.count(-1);
    this.isOpen = false;
    if (!(duration < Infinity)) return NaN;
    this.node.addCall(duration, this.coveredUntil(end), this.isOutermost);
    return duration;
  }

  /** Its children may outlive it. It lets go of the ended spans above it, so that no chain of them can grow. */
  skipEndedParents(): void {
    for (let parent; (parent = this.parent) && !parent.isOpen;) this.above = parent.above;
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

  /** Whether an open ancestor is a span of that node. */
  private isWithin(node: CallNode): boolean {
    let { parent } = this;
    while (parent && !(parent.isOpen && parent.node === node)) parent = parent.parent;
    return parent !== undefined;
  }
}
