/** Runs trials together, so that whatever drifts in the machine meets all of them alike. */

import { traitsOf } from './clocks.js';
import type { Job } from './job.js';
import { Samples } from './samples.js';
import { BETWEEN_BATCHES, type Routine } from './steps.js';
import { Trial, type Plan } from './trial.js';

/** Of a task's time, how much more goes to warming it up, unless the user says. */
export const warmupFor = (time: number): number => Math.min(0.15 * time, 150);

/** The empty function gets up to this many rounds of 1 ms, in which to be optimised. */
const EMPTY_ROUNDS = 20;
/** No empty function costs this many milliseconds a call, even one that is awaited. */
const SURELY_NOT_EMPTY = 0.0005;

/** The trial that is furthest behind runs the next batch, until all have ended. */
export function* interleave(trials: Trial[], onBatch?: (progress: number) => void): Routine {
  for (;;) {
    let next: Trial | undefined;
    for (const trial of trials)
      if (trial.active && !(next && next.progress <= trial.progress)) next = trial;
    if (!next) return;
    onBatch?.(next.progress);
    yield* next.advance();
    yield BETWEEN_BATCHES;
  }
}

/** Interleaves jobs. The first error ends it all. */
export function* runAll(
  work: [Job, Plan, Samples | undefined][],
  onBatch?: (progress: number) => void,
): Routine {
  const failed = (): Trial | undefined => trials.find((trial) => trial.failure);
  const trials: Trial[] = work.map(
    ([job, plan, samples]) => new Trial(job, plan, samples, () => !!failed()),
  );
  yield* interleave(trials, onBatch);
  if (failed()) throw failed()!.failure!.error;
}

/** Whether a job costs so little more than an empty one that its work was probably optimised away. */
export function* seemsEmpty(job: Job, samples: Samples): Routine<boolean> {
  const typical = (of: Samples, q: number): number => of.summary('latency').quantiles()(q);
  if (!job.empty || typical(samples, 0.5) > SURELY_NOT_EMPTY) return false;
  // A clock that only the task moves has nothing to say of an empty one.
  if (traitsOf(job.read).resolution === 0) return false;
  const [empty, baseline] = [job.empty(), new Samples()];
  const batchSize = samples.batched ? undefined : 1;
  // Each at its best, as noise only ever adds. The last term is about one cycle.
  const ceiling = (): number => 1.5 * typical(baseline, 0) + (job.noise ?? 0) + 0.3e-6;
  const best = typical(samples, 0.1);
  for (let round = 0; round < EMPTY_ROUNDS; round++) {
    yield* runAll([[empty, { time: 1, iterations: 1, batchSize }, baseline]]);
    if (best > ceiling()) return false;
  }
  return true;
}
