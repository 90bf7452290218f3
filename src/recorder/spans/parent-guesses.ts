/**
 * A span such as `time('f')` cannot see its function return. So in its first run, the synchronous
 * stretch in which it began, what follows may be its own work or its caller's.
 *
 * Every span and callback that the first run starts gets a step number, which their descendants
 * inherit. When the span ends, the step from which that call stems is the last that is known to be
 * its own. Guesses are made as spans begin, and checked against it then.
 */

import type { Named } from '../../core/nesting.js';

const MAX_GUESSES = 64;

/** For work that is not known to stem from the span. */
export const NO_STEP = -1;

/** That the spans of one name are inside the span, or are not. */
export interface Guess {
  readonly name: Named;
  readonly inside: boolean;
  /** Of all such guesses, the one most likely to be wrong. */
  step: number;
  isRight: boolean;
  /** The slicer's own. */
  node: unknown;
}

/** Each guess is told of once when it is made for a span, and once when it has been checked. */
export interface GuessLog {
  addGuess(guess: Guess, span: { name: Named }): void;
  addVerdict(guess: Guess): void;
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

  declare private readonly log: GuessLog;

  constructor(run: number, log: GuessLog) {
    this.run = run;
    this.log = log;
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

  note(span: { name: Named }, step: number, inside: boolean): void {
    const { name } = span;
    // One that stems from no known step can never prove to be the span's own.
    if (step === NO_STEP) step = Infinity;
    const guesses = (this.guesses ??= []);
    for (let at = 0; at < guesses.length; at++) {
      const guess = guesses[at];
      if (guess.name !== name || guess.inside !== inside) continue;
      if (inside && step > guess.step) guess.step = step;
      return;
    }
    const guess = { name, inside, step, isRight: false, node: undefined };
    this.log.addGuess(guess, span);
    if (guesses.length < MAX_GUESSES) guesses.push(guess);
    else this.log.addVerdict(guess);
  }

  /** `lastOwn` is `NO_STEP` if the span was ended by work that does not stem from it. */
  check(lastOwn: number): void {
    if (this.guesses === undefined) return;
    for (const guess of this.guesses) {
      const { inside, step } = guess;
      guess.isRight =
        lastOwn !== NO_STEP && (inside ? step <= lastOwn && step < Infinity : step > lastOwn);
      this.log.addVerdict(guess);
    }
  }
}
