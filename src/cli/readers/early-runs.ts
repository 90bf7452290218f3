import { basename } from 'node:path';
import type { Profile } from '../../profile/profile.js';
import { KEPT_PROFILE } from '../../profile/variables.js';

/**
 * The first release wrote a file for each thread, with nothing to say which run it was of. Threads that
 * were alive together are taken to be of one.
 */
export class EarlyRuns {
  private readonly runs: { id: string; start: number; end: number }[] = [];

  assign(path: string, profile: Profile): Profile {
    const { start, end, sources } = profile;
    const [source] = sources;
    const isEarly =
      sources.length === 1 && source.run === undefined && source.started === undefined;
    if (!isEarly || !KEPT_PROFILE.test(basename(path))) return profile;
    let run = this.runs.findLast((it) => it.start < end && start < it.end);
    if (!run) this.runs.push((run = { id: source.id, start, end }));
    run.start = Math.min(run.start, start);
    run.end = Math.max(run.end, end);
    return { ...profile, sources: [{ ...source, run: run.id }] };
  }
}
