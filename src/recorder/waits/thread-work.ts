/** How long the thread has worked, which tells how much of a wait may have passed behind other work. */

import { REST_MS, type Turn } from '../slice.js';

/** After rests that add up to this part of the work before them, the event loop has nothing left over from it. */
const REST_SHARE = 0.1;

export class ThreadWork {
  /** The work before this turn, and before the thread last had rested enough. */
  private beforeTurn = 0;
  private beforeRest = 0;
  private rested = 0;

  constructor(private turnBegan: number) {}

  beginTurn({ restedFrom, began }: Turn): void {
    const gap = began - restedFrom;
    if (restedFrom > this.turnBegan) this.beforeTurn += restedFrom - this.turnBegan;
    this.turnBegan = began;
    if (gap > REST_MS && (this.rested += gap) > REST_SHARE * (this.beforeTurn - this.beforeRest)) {
      this.beforeRest = this.beforeTurn;
      this.rested = 0;
    }
  }

  until(now: number): number {
    return this.beforeTurn + (now - this.turnBegan);
  }

  /** For a wait of `time` that ends now, and at whose beginning the thread had worked for `then`. */
  behind(then: number, time: number, now: number): number {
    return Math.min(Math.max(this.until(now) - Math.max(then, this.beforeRest), 0), time);
  }
}
