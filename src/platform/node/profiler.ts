/** V8's sampling profiler, through an inspector session of this thread, which opens no port. */

import type { Profiler, Session } from 'node:inspector';
import { builtin } from './builtin.js';
import { host, isNode, threadWide } from './host.js';

export type CpuProfile = Profiler.Profile;

export interface RunningProfiler {
  /** The samples since the last call, with a few that the next call gives again. */
  take(): CpuProfile | undefined;
  /** Returns the last samples. */
  stop(): CpuProfile | undefined;
}

/** Half of V8's usual rate, which halves what sampling costs. */
const INTERVAL_MICROSECONDS = 2000;

/** Returns nothing where there is no profiler. */
export function startProfiler(): RunningProfiler | undefined {
  if (!isNode() || 'permission' in host.process) return undefined;
  try {
    const session = new (builtin('inspector').Session)();
    session.connect();
    session.post('Profiler.enable');
    session.post('Profiler.setSamplingInterval', { interval: INTERVAL_MICROSECONDS });
    return hasCompany() ? restarting(session) : overlapping(session);
  } catch {
    return undefined; // A build of Node without the inspector.
  }
}

/** Every session hears of a named profile: a debugger would list it, and Node's own would complain. */
function hasCompany(): boolean {
  const { env, execArgv } = host.process;
  const flags = `${execArgv} ${env.NODE_OPTIONS}`;
  const named = ['cpu-prof', 'cpu_prof', 'test-coverage'].some((flag) => flags.includes(flag));
  return named || Boolean(env.NODE_V8_COVERAGE || builtin('inspector').url());
}

/** To stop and start takes long in a large program, as V8 then lists all of its code again. */
function restarting(session: Session): RunningProfiler {
  function end(): CpuProfile | undefined {
    let profile: CpuProfile | undefined;
    session.post('Profiler.stop', (_, result) => (profile = result?.profile));
    return profile;
  }
  session.post('Profiler.start');
  return {
    take: () => before(end(), () => session.post('Profiler.start')),
    stop: () => before(end(), () => session.disconnect()),
  };
}

/** Named profiles can overlap, so that the profiler never stops. */
function overlapping(session: Session): RunningProfiler {
  const { profile, profileEnd } = Reflect.get(builtin('inspector'), 'console') as Console;
  const titles = threadWide('profiles', () => ({ count: 0 }));
  let title = '';

  const begin = (): void => profile((title = `tickmark ${++titles.count}`));
  function end(which: string): CpuProfile | undefined {
    let finished: CpuProfile | undefined;
    session.once('Profiler.consoleProfileFinished', ({ params }) => (finished = params.profile));
    profileEnd(which);
    return finished;
  }
  begin();
  return {
    take: () => end(before(title, begin)),
    stop: () => before(end(title), () => session.disconnect()),
  };
}

function before<Value>(value: Value, next: () => void): Value {
  next();
  return value;
}
