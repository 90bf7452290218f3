/** V8's sampling profiler, through an inspector session of this thread, which opens no port. */

import type { Profiler } from 'node:inspector';
import { builtin } from './builtin.js';
import { host, isNode, threadWide } from './host.js';

export type CpuProfile = Profiler.Profile;

export interface RunningProfiler {
  /** The samples since the last call, with a few that the next call gives again. */
  take(): CpuProfile | undefined;
  /** Returns the last samples. */
  stop(): CpuProfile | undefined;
}

const INTERVAL_MICROSECONDS = 1000;

/** Returns nothing where there is no profiler. */
export function startProfiler(): RunningProfiler | undefined {
  if (!isNode() || 'permission' in host.process) return undefined;
  try {
    return connect();
  } catch {
    return undefined; // A build of Node without the inspector.
  }
}

/** To stop and start the profiler takes long in a large program. Named profiles can overlap instead. */
function connect(): RunningProfiler {
  const inspector = builtin('inspector');
  const { profile, profileEnd } = Reflect.get(inspector, 'console') as Console;
  const titles = threadWide('profiles', () => ({ count: 0 }));
  const session = new inspector.Session();
  let title = '';
  let ending = '';
  let finished: CpuProfile | undefined;

  const begin = (): void => profile((title = `tickmark ${++titles.count}`));
  function end(which: string): CpuProfile | undefined {
    profileEnd((ending = which));
    const result = finished;
    finished = undefined;
    return result;
  }

  session.connect();
  session.on('Profiler.consoleProfileFinished', ({ params }) => {
    if (params.title === ending) finished = params.profile;
  });
  session.post('Profiler.enable');
  session.post('Profiler.setSamplingInterval', { interval: INTERVAL_MICROSECONDS });
  begin();
  return {
    take() {
      const last = title;
      begin();
      return end(last);
    },
    stop() {
      const result = end(title);
      session.disconnect();
      return result;
    },
  };
}
