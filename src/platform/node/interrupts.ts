/**
 * A busy thread can be interrupted, between any two statements, to save its figures (see
 * `ending/`). Code that leaves them half changed for a moment holds interrupts off.
 */

import { threadWide } from './host.js';

type Work = () => void;

const state = threadWide('interrupts', () => ({ holds: 0, inside: false, due: [] as Work[] }));

export function uninterrupted<Result>(work: () => Result): Result {
  state.holds++;
  try {
    return work();
  } finally {
    if (--state.holds === 0) while (state.due.length > 0) uninterrupted(state.due.shift()!);
  }
}

/** Does the work of an interrupt, now or as soon as nothing holds it off. */
export function interruptWith(work: Work): void {
  if (state.holds > 0) return void state.due.push(work);
  state.inside = true;
  try {
    uninterrupted(work);
  } finally {
    state.inside = false;
  }
}

export const isInterrupted = (): boolean => state.inside;
