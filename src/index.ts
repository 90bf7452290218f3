/** The gate: `AKUKU` picks a side, once, at load. */

import { logger } from '#platform/diagnostics';
import { setting } from '#platform/env';
import { sides } from './gate/sides.js';
import { modeOf } from './input/mode.js';

const value = setting('AKUKU') ?? '';
const mode = modeOf(value);
logger('gate')?.('AKUKU=%o: %s', value, mode);

export const {
  enabled,
  timer,
  Timer,
  Tracker,
  Tick,
  timers,
  BlockTimer,
  akuku,
  Tracer,
  TRACER,
  monitor,
  nameRequest,
  callTree,
  Stats,
  snapshot,
  report,
  dump,
  reset,
} = sides[mode](value);
