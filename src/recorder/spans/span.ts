import { elapsed, type Clock } from '../../core/clock.js';
import type { Waiter } from '../waits/waiter.js';
import type { CallNode } from './call.js';
import type { ParentGuesses } from './parent-guesses.js';

/**
 * A span, as the work that it starts refers to it. Once it has ended, it stands for its nearest
 * open ancestor. The root is always open.
 */
export class Frame {
  open = true;
  /** Set while it is open, unless it encloses a function. */
  guesswork: ParentGuesses | undefined = undefined;
  /** Set while it is open, if waits are recorded. */
  waiter: Waiter | undefined = undefined;
  private children = 0;
  private coveredSince = 0;
  private covered = 0;
  private taken = 0;

  declare readonly node: CallNode;
  declare readonly clock: Clock;
  declare up: Frame;
  /** Where it stems from, in the first run of `up`. See `ParentGuesses`. */
  declare step: number;
  /** How many frames it keeps alive. */
  declare readonly chain: number;

  constructor(node: CallNode, clock: Clock, up?: Frame, step = 0) {
    this.node = node;
    this.clock = clock;
    this.up = up ?? this;
    this.step = step;
    this.chain = up ? up.chain + 1 : 0;
  }

  /** A frame that stands for this one, and tells work that stems from one step of it. */
  alias(step: number): Frame {
    const alias = new Frame(this.node, this.clock, this, step);
    alias.open = false;
    return alias;
  }

  /** It lets go of the ended frames on the way, so that no chain of them can grow. */
  nearestOpen(): Frame {
    if (this.open) return this;
    while (!this.up.open) ({ step: this.step, up: this.up } = this.up);
    return this.up;
  }

  /** Itself, or an open ancestor, if one is a span of that node. */
  find(node: CallNode): Frame | undefined {
    for (let frame = this.nearestOpen(); frame.chain > 0; frame = frame.up.nearestOpen()) {
      if (frame.node === node) return frame;
    }
    return undefined;
  }

  /** The step of an ancestor from which this frame stems, or NaN. */
  stepIn(ancestor: Frame): number {
    if (this.chain <= ancestor.chain) return NaN;
    return this.up === ancestor ? this.step : this.up.stepIn(ancestor);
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
    return this.covered + (this.children && (elapsed(this.coveredSince, time) || 0));
  }

  /** The same, since the last call. */
  takeCovered(time: number): number {
    const before = this.taken;
    this.taken = this.coveredUntil(time);
    return this.taken - before;
  }
}
