import { Timer as AutoTimer, type TimerOptions } from '../on.js';

export { Stats, TRACER, Tracer, Tracker } from '../on.js';

export type Timer = AutoTimer;

/** As in trakr, a timer waits for `start()`. */
export const Timer: typeof AutoTimer = new Proxy(AutoTimer, {
  get: (target, key) => (key === 'create' ? create : Reflect.get(target, key)),
});

function create(options?: TimerOptions): Timer {
  return AutoTimer.create({ ...options, autoStart: options?.autoStart ?? false });
}
