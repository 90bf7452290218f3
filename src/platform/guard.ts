/**
 * The guard around everything that runs unasked: timers, hooks, channels and endings. An error
 * there never reaches the program. Reports say what was missed, and why.
 */

import { withOriginals } from '#platform/realm/originals';
import { shared } from './shared.js';

/** The first cause, by what was missed. */
type Misses = Record<string, string>;

const state = shared('misses', () => ({ misses: Object.create(null) as Misses }));

/**
 * Runs work such as a save, with the built-ins as they were at load. That takes a fraction of a
 * millisecond. `what` names the figures at stake.
 */
export function guard<Result>(what: string, work: () => Result): Result | undefined {
  try {
    return withOriginals(work);
  } catch (error) {
    return void noteMiss(what, error);
  }
}

/** For any other callback. It has the built-ins as they are. */
export function guarded<Argument>(
  what: string,
  callback: (argument: Argument) => void,
): (argument: Argument) => void {
  return (argument) => {
    try {
      callback(argument);
    } catch (error) {
      noteMiss(what, error);
    }
  };
}

export function noteMiss(what: string, error: unknown): void {
  try {
    if (what in state.misses) return;
    state.misses[what] = 'an unknown error';
    state.misses[what] = `${(error as Error).message ?? error}`;
  } catch {
    // The error has no text, or the stack is full.
  }
}

export function notesOnMisses(): string[] {
  return Object.entries(state.misses).map(
    ([what, cause]) => `missed some of ${what}: ${cause.split('\n')[0].slice(0, 200)}`,
  );
}

export function forgetMisses(): void {
  state.misses = Object.create(null);
}
