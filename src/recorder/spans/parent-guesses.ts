/**
 * A span such as `time('f')` cannot see its function return. So in its first run, the synchronous
 * stretch in which it began, what follows may be its own work or its caller's.
 *
 * Every span and callback that the first run starts gets a step number, which their descendants
 * inherit. When the span ends, the step from which that call stems is the last that is known to be
 * its own. Guesses are made as spans begin, and checked against it then.
 */

import { NODE } from '../../tree/figures.js';
import type { CallNode } from './call.js';

const MAX_GUESSES = 64;
const { guesses: GUESSES, uncertain: UNCERTAIN } = NODE.at;

/** For work that is not known to stem from the span. */
export const NO_STEP = -1;

interface Guess {
  readonly node: CallNode;
  readonly inside: boolean;
  /** Of all such guesses, the one most likely to be wrong. */
  step: number;
}

export class ParentGuesses {
  private steps = 0;
  private guesses: Guess[] | undefined = undefined;
  /** A promise of an async function that it has called would be this one or a later one. */
  private firstPromise: object | undefined = undefined;
  private awaited = false;
  private calledAsync = false;
  private handedOff = false;

  declare readonly run: number;

  constructor(run: number) {
    this.run = run;
  }

  nextStep(): number {
    return this.steps++;
  }

  /** The first run makes a callback, or a promise, which `await` and `then` derive from a `parent`. Returns its step. */
  see(promise: object | undefined, parent: object | undefined): number {
    if (promise === undefined) this.handedOff = true;
    else if (parent === undefined) this.firstPromise ??= promise;
    else if (parent === (this.firstPromise ?? parent)) this.awaited = true;
    this.calledAsync = promise !== undefined && parent === undefined;
    return this.nextStep();
  }

  /** Whether a span that begins now is more likely the caller's, as in `Promise.all([f(), g()])`. */
  seemsToHaveReturned(sameName: boolean): boolean {
    return sameName ? this.awaited || this.handedOff : this.awaited && this.calledAsync;
  }

  note(node: CallNode, step: number, inside: boolean): void {
    // A child that stems from no known step can never prove to be the span's own.
    if (step === NO_STEP) node.values[UNCERTAIN] = 1;
    const guesses = (this.guesses ??= []);
    for (let at = 0; at < guesses.length; at++) {
      const guess = guesses[at];
      if (guess.node !== node || guess.inside !== inside) continue;
      if (inside && step > guess.step) guess.step = step;
      return;
    }
    if (guesses.length === MAX_GUESSES) node.values[UNCERTAIN] = 1;
    else {
      guesses.push({ node, inside, step });
      node.values[GUESSES]++;
    }
  }

  /** `lastOwn` is `NO_STEP` if the span was ended by work that does not stem from it. */
  check(lastOwn: number): void {
    if (this.guesses === undefined) return;
    for (const { node, inside, step } of this.guesses) {
      const isRight = lastOwn !== NO_STEP && (inside ? step <= lastOwn : step > lastOwn);
      if (!isRight) node.values[UNCERTAIN] = 1;
      node.values[GUESSES]--;
      node.markChanged();
    }
  }
}
