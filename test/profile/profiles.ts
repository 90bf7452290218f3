import { reset, snapshot, Timer, timer, Tracker } from '../../src/on.js';
import { render } from '../../src/report/index.js';

/** A profile of durations, by name. */
export function profileOfTimes(times) {
  reset();
  let now = 0;
  const timed = Timer.create({ name: 'app', perf: { now: () => now } });
  for (const [name, durations] of Object.entries(times)) {
    for (const duration of durations) {
      now = 0;
      timed.time(name)((now = duration));
    }
  }
  return snapshot({ reset: true });
}

/** A profile of one distribution and one counter. */
export function profileOfValues(values) {
  reset();
  const tracker = Tracker.create({ name: 'values', buf: new Uint8Array(9 * 50) });
  for (const value of values) tracker.add('x', value);
  timer.count('n', values.length);
  return snapshot({ reset: true });
}

export const rowsOf = (profile) => JSON.parse(render(profile, { format: 'json' }));
