import { shared } from '../platform/shared.js';

const state = shared('first figure', () => ({ work: undefined as (() => void) | undefined }));

/** Puts work off until the thread is about to record something. */
export function beforeFirstFigure(work: () => void): void {
  state.work = work;
}

/** To be called for each new name, and when the tree starts. */
export function announceFigure(): void {
  const { work } = state;
  state.work = undefined;
  work?.();
}
