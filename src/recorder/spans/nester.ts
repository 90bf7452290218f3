import { clock, elapsed } from '../../core/clock.js';
import type { Branch, Named } from '../../core/nesting.js';
import type { Flow } from '../slicer.js';
import type { Frame } from './span.js';

/** What only a span's owner refers to, so that one which never ends keeps nothing else alive. */
export class OpenBranch implements Branch {
  declare private readonly flow: Flow;
  declare private readonly root: Frame;
  declare private readonly frame: Frame;
  declare private readonly parent: Frame;
  declare private readonly outer: Frame;
  /** Whether it is not within a span of its own node. */
  declare private readonly outermost: boolean;

  constructor(flow: Flow, root: Frame, frame: Frame, parent: Frame, outermost: boolean) {
    this.flow = flow;
    this.root = root;
    this.frame = frame;
    this.parent = parent;
    this.outer = flow.current;
    this.outermost = outermost;
  }

  /** `name` tells it from the other children of its parent. */
  begin(begin: number, name: unknown): this {
    const { frame, parent, root } = this;
    const now = frame.clock === clock ? begin : clock.now();
    const { node } = frame;
    const { call } = node;
    if (
      this.flow.waits !== undefined &&
      (parent === root ? call.pool.open > 1 : node.open > 0 && parent.hasOpenChild)
    )
      node.overlaps++;
    node.open++;
    node.running++;
    this.flow.calls.count(call, 1);
    // A clock of a timer's own says nothing of how long it waited.
    if (frame.clock === clock) this.flow.waits?.open(frame, parent, name, now);
    node.markChanged();
    root.childBegins(now);
    if (parent !== root) parent.childBegins(this.parentsTime(begin, now));
    this.flow.switchTo(frame, now);
    return this;
  }

  leave(): void {
    this.flow.switchTo(this.outer);
  }

  within<Result>(work: () => Result): Result {
    const { flow } = this;
    const outer = flow.current;
    flow.switchTo(this.frame);
    try {
      return work();
    } finally {
      flow.switchTo(outer);
    }
  }

  /** A request gets its `name` now. */
  end(begin: number, end: number, name?: Named): void {
    const { node } = this.frame;
    if (name !== undefined) node.call.name = name;
    const duration = elapsed(begin, end);
    if (Number.isFinite(duration)) {
      const self = duration - this.frame.takeCovered(end);
      node.calls++;
      if (this.outermost) node.total += duration;
      if (self > 0) node.self += self;
      if (duration > node.max) node.max = duration;
    }
    this.close(end, duration);
  }

  drop(): void {
    this.close(this.frame.clock.now(), NaN);
  }

  private close(end: number, duration: number): void {
    const { flow, frame, parent, root } = this;
    const { guesswork, node } = frame;
    const now = frame.clock === clock ? end : clock.now();
    flow.waits?.close(frame, now);
    guesswork?.check(guesswork.run === flow.run ? Infinity : flow.current.stepIn(frame));
    frame.guesswork = undefined;
    frame.open = false;
    frame.up = parent;
    frame.nearestOpen();
    root.childEnds(now);
    if (parent !== root && parent.open) parent.childEnds(this.parentsTime(end, now));
    flow.review(now);
    node.open--;
    node.running--;
    flow.calls.count(node.call, -1);
    node.markChanged();
    if (parent !== root) return;
    flow.stalls.judge(node.call);
    flow.calls.end(node.call, Number.isFinite(duration) ? duration : NaN);
  }

  /** A timer may have a clock of its own. */
  private parentsTime(own: number, real: number): number {
    const theirs = this.parent.clock;
    return theirs === this.frame.clock ? own : theirs === clock ? real : theirs.now();
  }
}
