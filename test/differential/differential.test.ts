import { describe, test } from 'vitest';
import { onWindows } from '../support/app.js';
import { expectTheSame } from './compare.js';
import { ENDINGS } from './endings.js';
import { FUNCTIONS } from './functions.js';

describe.skipIf(onWindows)('a program does the same in every mode', () => {
  test.for(Object.entries({ ...FUNCTIONS, ...ENDINGS }))('%s', ([, it]) => expectTheSame(it));
});
