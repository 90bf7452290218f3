import type { Timer } from '#platform/callbacks/hooks';
import type { Place } from '../../platform/place.js';

const MAX_AWAITS = 16;

interface Await {
  readonly stack: Place[] | undefined;
  readonly isOver: boolean;
}

/** How far a call has got, in case it is slow or never ends. Its root span and all below that share one. */
export class Progress {
  /** Whether it has had stack traces from its beginning. */
  isTraced = false;
  private awaits: Await[] | undefined = undefined;
  private timer: Timer | undefined = undefined;

  constructor(
    readonly began: number,
    /** When it will have outlasted the usual call of its kind. */
    readonly slowAt: number,
  ) {}

  /** Whether a timer that it has set is still to fire, so that it will go on whatever else happens. */
  get hasTimer(): boolean {
    return this.timer !== undefined && !this.timer._destroyed && this.timer.hasRef();
  }

  /** The stack of its innermost `await` that has not gone on. The outermost line comes first. */
  get awaited(): Place[] {
    let deepest: Place[] = [];
    for (const { stack = [], isOver } of this.awaits ?? [])
      if (!isOver && stack.length >= deepest.length) deepest = stack;
    return deepest;
  }

  noteAwait(it: Await): void {
    if ((this.awaits ??= []).push(it) > MAX_AWAITS)
      this.awaits = this.awaits.filter(({ isOver }) => !isOver).slice(-MAX_AWAITS / 2);
  }

  noteTimer(timer: Timer): void {
    if (!this.hasTimer) this.timer = timer;
  }
}
