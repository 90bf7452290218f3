/** V8's sampling profiler, through an inspector session of this thread, which opens no port. */

import type { Profiler, Session } from 'node:inspector';
import { guarded } from '../guard.js';
import { beforeExecve } from './ending/exit.js';
import { uninterrupted } from './ending/interrupts.js';
import { builtin } from './realm/builtin.js';
import { now } from './realm/globals.js';
import { hasFlag, hasInspector } from './realm/abilities.js';
import { keyOnHost, process, threadWide } from './realm/host.js';
import { idleCounter } from './callbacks/idle.js';
import { keepOriginals } from './realm/originals.js';

export type CpuProfile = Profiler.Profile;

/** Two readings of `performance.now()`, between which something happened. */
export type Between = [earliest: number, latest: number];

export interface TimedProfile {
  profile: CpuProfile;
  started: Between;
  ended: Between;
}

interface Sampling {
  /** The samples since the last call, with a few that the next call gives again. */
  take(): TimedProfile[];
  /** Returns the last samples. */
  stop(): TimedProfile[];
}

export interface RunningProfiler extends Sampling {
  /** What a report is to say of the samples. */
  notes: string[];
  /** Whether `take` has to stop the profiler and start it again. */
  restarts: boolean;
}

const COVERED =
  "with coverage on, Node 20 gives many of a function's CPU samples to its caller: turn coverage off, or use Node 22 or later";

/** Returns nothing where there is no profiler. */
export function startProfiler(intervalMs: number): RunningProfiler | undefined {
  if (!hasInspector()) return undefined;
  const { Session } = builtin('inspector');
  keepOriginals(Session.prototype);
  const session = new Session();
  session.connect();
  session.post('Profiler.enable');
  session.post('Profiler.setSamplingInterval', { interval: 1000 * intervalMs });
  const restarts = hasOtherSessions();
  const sampling = restarts ? restarting(session) : overlapping(session);
  const idle = idleCounter()!;
  const stopCorrecting = idle.correctWhileSampling();
  /** Once the profiler has stopped, the samples that nobody has taken yet. */
  let last: TimedProfile[] | undefined;

  function halt(): TimedProfile[] {
    if (last) return last;
    last = sampling.stop();
    session.disconnect();
    stopCorrecting();
    stopListening();
    return last;
  }
  // A signal of the sampler's that is still on its way would kill the new program.
  const stopListening = beforeExecve('the CPU samples', halt);
  return {
    notes: isCovered() && parseInt(process.versions.node) < 22 ? [COVERED] : [],
    restarts,
    take() {
      const taken = last?.splice(0) ?? sampling.take();
      for (const { profile } of taken) idle.sampledIdle = idlePartOf(profile);
      return taken;
    },
    stop: () => halt().splice(0),
  };
}

function idlePartOf({ nodes, samples = [] }: CpuProfile): number {
  const idle = nodes.find(({ callFrame }) => callFrame.functionName === '(idle)')?.id;
  return samples.filter((id) => id === idle).length / samples.length || 0;
}

export const isProfiledByNode = (): boolean => hasFlag('--cpu-prof');

export const isCovered = (): boolean =>
  hasFlag('test-coverage') || Boolean(process.env.NODE_V8_COVERAGE);

/** Every session hears of a named profile: a debugger would list it, and Node's own would complain. */
function hasOtherSessions(): boolean {
  return isProfiledByNode() || isCovered() || Boolean(builtin('inspector').url());
}

function timed(work: () => void): Between {
  const earliest = now();
  work();
  return [earliest, now()];
}

/** To stop and start takes long in a large program, as V8 then lists all of its code again. */
function restarting(session: Session): Sampling {
  const start = (): Between => timed(() => session.post('Profiler.start'));
  let started = start();

  function stop(): TimedProfile[] {
    let profile: CpuProfile | undefined;
    const ended = timed(() => session.post('Profiler.stop', (_, it) => (profile = it?.profile)));
    return profile ? [{ profile, started, ended }] : [];
  }
  function take(): TimedProfile[] {
    const taken = stop();
    started = start();
    return taken;
  }
  return { take, stop };
}

/** Named profiles can overlap, so that the profiler never stops. */
function overlapping(session: Session): Sampling {
  const { profile, profileEnd } = Reflect.get(builtin('inspector'), 'console') as Console;
  const titles = threadWide('profiles', () => ({ count: 0 }));
  const finished: TimedProfile[] = [];
  /** When each began that has not been handed over yet. */
  const beginnings = new Map<string, Between>();
  let current = begin();
  /** The profile that we are ending, and since when. */
  let ending: { title: string; since: number } | undefined;

  function begin(): string {
    const title = `${keyOnHost('profile')} ${++titles.count}`;
    beginnings.set(
      title,
      timed(() => profile(title)),
    );
    return title;
  }
  function end(title: string): TimedProfile[] {
    ending = { title, since: now() };
    profileEnd(title);
    ending = undefined;
    return finished.splice(0);
  }
  /** The program's own `console.profileEnd()` ends the latest profile, whoever began it. */
  function keep({ title = '', profile }: Profiler.ConsoleProfileFinishedEventDataType): void {
    const started = beginnings.get(title);
    if (!started) return;
    beginnings.delete(title);
    const since = title === ending?.title ? ending.since : started[1];
    finished.push({ profile, started, ended: [since, now()] });
    if (title === current && !ending) current = begin();
  }
  session.on(
    'Profiler.consoleProfileFinished',
    guarded('the CPU samples', ({ params }) => uninterrupted(() => keep(params))),
  );
  return {
    take() {
      const earlier = current;
      current = begin();
      return end(earlier);
    },
    stop: () => end(current),
  };
}
