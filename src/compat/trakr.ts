import { Stats as MainStats, Timer as AutoTimer, type TimerOptions } from '../on.js';

export { TRACER, Tracer, Tracker, type TimerOptions, type TrackerOptions } from '../on.js';

type Additions = 'p999' | 'exact' | 'rejected' | 'estimated';

/** Our further fields are loose here, so that trakr's 14 make a `Stats`, and any key gives a number. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Stats = Omit<MainStats, Additions> & Partial<Record<Additions, any>>;
export const Stats: typeof MainStats = MainStats;

export type Timer = AutoTimer;

/** As in trakr, a timer waits for `start()`. */
export const Timer: typeof AutoTimer = new Proxy(AutoTimer, {
  get: (target, key) => (key === 'create' ? create : Reflect.get(target, key)),
});

function create(options?: TimerOptions): Timer {
  return AutoTimer.create({ ...options, autoStart: options?.autoStart ?? false });
}
