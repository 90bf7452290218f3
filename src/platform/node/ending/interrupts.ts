/**
 * A busy thread can be interrupted, between any two statements, to save its figures (see
 * `ending/`). Code that leaves them half changed for a moment holds interrupts off.
 */

import { guard } from '../../guard.js';
import { threadWide } from '../realm/host.js';

type Work = () => void;

const state = threadWide('interrupts', () => ({ holds: 0, inside: false, due: [] as Work[] }));

export function holdInterrupts(): void {
  state.holds++;
}

/** It belongs in a `finally`. */
export function releaseInterrupts(): void {
  if (--state.holds === 0 && state.due.length > 0) catchUp();
}

function catchUp(): void {
  while (state.due.length > 0) uninterrupted(state.due.shift()!);
}

export function uninterrupted<Result>(work: () => Result): Result {
  holdInterrupts();
  try {
    return work();
  } finally {
    releaseInterrupts();
  }
}

/** Runs work that V8 may cut off without running its `finally` blocks. */
export function keepingHolds<Result>(work: () => Result): Result {
  const { holds, inside } = state;
  try {
    return work();
  } finally {
    state.holds = holds;
    state.inside = inside;
  }
}

/** Does the work of an interrupt, now or as soon as nothing holds it off. */
export function interruptWith(work: Work): void {
  if (state.holds > 0) return void state.due.push(() => guard('the periodic figures', work));
  state.inside = true;
  try {
    uninterrupted(work);
  } finally {
    state.inside = false;
  }
}

export const isHeldOff = (): boolean => state.holds > 0;

export const isInterrupted = (): boolean => state.inside;
