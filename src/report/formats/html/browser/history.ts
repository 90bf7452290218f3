/** The steps that the user has taken in the page, each an entry of the browser's history. */

import type { PageSource } from '../model.js';
import type { Shown } from './folds.js';

export interface Step {
  /** The boxes of the flame graph from the root to the one that fills the width, and the folds that are open. */
  zoom: Shown[];
  unfolded: Shown[];
  source?: [PageSource, line: number];
}

/** A browser keeps 50 entries, and it must be possible to go back to the first. */
const MOST_STEPS = 40;
/** The entries from before a reload stand for no step. */
const LOAD = performance.timeOrigin;

const steps: Step[] = [{ zoom: [], unfolded: [] }];
const listeners: ((step: Step, left: Step) => void)[] = [];
let index = 0;
/** The page changes at once, and the browser's history follows, one move after another. */
let moves = Promise.resolve();
let onArrival: (() => void) | undefined;

export const currentStep = (): Step => steps[index];

export const onStep = (listener: (typeof listeners)[number]): void => void listeners.push(listener);

function show(to: number, left = currentStep()): void {
  index = to;
  for (const listener of listeners) listener(currentStep(), left);
}

/** It resolves once the browser has noted how far the page was scrolled. */
export function takeStep(change: Partial<Step>): Promise<void> {
  const left = currentStep();
  const to = Math.min(index + 1, MOST_STEPS);
  const method = to > index ? 'pushState' : 'replaceState';
  steps.splice(to, Infinity, { ...left, ...change });
  show(to, left);
  return (moves = moves.then(() => history[method]({ load: LOAD, index: to }, '')));
}

/** To the latest step that is wanted, if there is one. */
export function goBackTo(isWanted: (step: Step) => boolean): void {
  const to = steps.slice(0, index).findLastIndex(isWanted);
  if (to < 0) return;
  const distance = to - index;
  show(to);
  moves = moves.then(
    () =>
      new Promise((resolve) => {
        onArrival = resolve;
        history.go(distance);
      }),
  );
}

addEventListener('popstate', ({ state }) => {
  if (onArrival) onArrival();
  else show(state?.load === LOAD ? state.index : 0);
  onArrival = undefined;
});

// After a reload the page is as it was at first, so the history goes back there too.
if (history.state?.index > 0) history.go(-history.state.index);
