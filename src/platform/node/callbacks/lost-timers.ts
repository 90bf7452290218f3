/**
 * Node counts a new timer as keeping the process alive, then calls the `init` hooks, and only then starts
 * it. If the stack overflows in between, as any hook makes likely, the count stays too high for good and
 * the process never ends. So when a timer is made near the end of the stack, Node's count is checked
 * afterwards, and put right.
 */

import { guarded } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { process, unfaked } from '../realm/host.js';

export interface NodeTimeout extends NodeJS.Timeout {
  /** The timer itself, until it is started. */
  _idleNext?: unknown;
  _destroyed?: boolean;
}

/** As arguments, these take 8 kB of the stack. */
const ROOM = new Array<number>(1000).fill(0);

const { apply } = Reflect;
const { getActiveResourcesInfo } = process;
const setTimeout = unfaked(builtin('timers'), 'setTimeout');
const clearTimeout = unfaked(builtin('timers'), 'clearTimeout');
const settled = Promise.resolve();

export class LostTimers {
  /** While a check is due, the hook adds each new resource and its id. It has no room for a call. */
  made: unknown[] | undefined = undefined;
  /** Node's count of the timers from before those. */
  private earlier = 0;
  private readonly check = guarded<void>("the count of Node's timers", () => this.putRight());

  /** It is one function, as V8 needs far more room to compile another. */
  beforeStart(timer: NodeTimeout, id: number): void {
    if (this.made !== undefined || !timer.hasRef()) return;
    try {
      apply(Boolean, undefined, ROOM);
    } catch {
      const resources = getActiveResourcesInfo();
      this.earlier = -1;
      for (let i = 0; i < resources.length; i++) if (resources[i] === 'Timeout') this.earlier++;
      void settled.then(this.check);
      this.made = [timer, id];
    }
  }

  private putRight(): void {
    const last = setTimeout(() => {}, 1);
    const { made = [] } = this;
    this.made = undefined;
    const timers = new Set(made.filter((it): it is NodeTimeout => it instanceof last.constructor));
    for (const timer of timers) if (timer._idleNext === timer) timer.unref();
    const running = [...timers].filter((timer) => timer.hasRef() && !timer._destroyed).length;
    const counted = getActiveResourcesInfo().filter((type) => type === 'Timeout').length;
    // A timer that never reached the hook has still used up an id.
    const unseen = (made.at(-1) as number) - (made[1] as number) + 1 - made.length / 2;
    // Node takes the copy for a timer of its own, and lowers the count.
    for (let lost = Math.min(counted - this.earlier - running, unseen); lost > 0; lost--)
      (Object.create(last) as NodeTimeout).unref();
    clearTimeout(last);
  }
}
