/**
 * A worker with a deadline cannot leave the application's frames until its end, as their lines may take V8's
 * debugger. So it looks them up while it runs, and ever more seldom.
 */

import {
  hasDeadline,
  isBetweenTestFiles,
  isForkOfVitest,
  mayHaveDeadline,
} from '#platform/ending/deadline';
import { regularly } from '#platform/ending/saves';
import { clock } from '../core/clock.js';
import type { Stop } from '../core/watches.js';
import { finish } from '../platform/steps.js';
import type { LiveTreeRecorder } from './recorder.js';

const CHECK_MS = 100;
/** After one lookup, the next waits for this part of the worker's age. */
const REST = 0.3;

export function resolveEarly(recorder: LiveTreeRecorder): Stop {
  if (!mayHaveDeadline()) return () => {};
  const { frames } = recorder;
  const started = clock.now();
  let due = started;

  function lookUp(): void {
    if (!(hasDeadline() || isForkOfVitest()) || isBetweenTestFiles()) return;
    if (clock.now() < due || !frames.hasUnresolved('application')) return;
    // Not in steps, as the debugger takes most of the time, and answers in one piece.
    recorder.withFigures(() => finish(frames.resolve('application')));
    due = clock.now() + REST * (clock.now() - started);
  }
  return regularly(() => (mayHaveDeadline() ? CHECK_MS : Infinity), 'the source lines', lookUp);
}
