import { test } from 'vitest';
import { expectTheSame } from '../differential/compare.js';
import { ENDINGS } from '../differential/endings.js';
import { FUNCTIONS } from '../differential/functions.js';
import { program } from './programs.js';

test.for(Object.entries({ ...FUNCTIONS, ...ENDINGS }))(
  'on the newest Node: %s',
  ([, it], { skip }) => expectTheSame(it, program('node', skip)),
);
