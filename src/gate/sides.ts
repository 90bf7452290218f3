import type { Mode } from '../input/mode.js';
import * as off from '../off.js';
import * as on from '../on.js';
import { select } from './select.js';

/** This type is the compiler's proof that every side has all of `on`. */
export type Sides = Record<Mode, (value: string) => typeof on>;

export const sides: Sides = { on: () => on, off: () => off, patterns: select };
