/**
 * A span such as `time('f')` cannot see its function return. So in its first run, the synchronous
 * stretch in which it began, what follows may be its own work or its caller's.
 *
 * Every span and callback that the first run starts gets a step number, which their descendants
 * inherit. When the span ends, the step from which that call stems is the last that is known to be
 * its own. Guesses are made as spans begin, and checked against it then.
 */

import type { CallNode } from './call.js';

const MAX_GUESSES = 64;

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

  /** The first run makes a callback, or a promise, which `await` and `then` derive from a `parent`. */
  see(promise: object | undefined, parent: object | undefined): void {
    if (promise === undefined) this.handedOff = true;
    else if (parent === undefined) this.firstPromise ??= promise;
    else if (parent === (this.firstPromise ?? parent)) this.awaited = true;
    this.calledAsync = promise !== undefined && parent === undefined;
  }

  /** Whether a span that begins now is more likely the caller's, as in `Promise.all([f(), g()])`. */
  seemsToHaveReturned(sameName: boolean): boolean {
    return sameName ? this.awaited || this.handedOff : this.awaited && this.calledAsync;
  }

  note(node: CallNode, step: number, inside: boolean): void {
    const guesses = (this.guesses ??= []);
    for (const guess of guesses) {
      if (guess.node !== node || guess.inside !== inside) continue;
      if (inside) guess.step = Math.max(guess.step, step);
      return;
    }
    if (guesses.length === MAX_GUESSES) node.uncertain = true;
    else {
      guesses.push({ node, inside, step });
      node.addGuesses(1);
    }
  }

  /** `lastOwn` is NaN if the span was ended by work that does not stem from it. */
  check(lastOwn: number): void {
    if (this.guesses === undefined) return;
    for (const { node, inside, step } of this.guesses) {
      if (!(inside ? step <= lastOwn : step > lastOwn)) node.uncertain = true;
      node.addGuesses(-1);
    }
  }
}
