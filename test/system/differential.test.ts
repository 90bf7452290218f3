import { describe, test } from 'vitest';
import { BACKGROUND } from '../differential/background.js';
import { expectTheSame } from '../differential/compare.js';
import { ENDINGS } from '../differential/endings.js';
import { FUNCTIONS } from '../differential/functions.js';
import { onWindows } from '../support/app.js';
import { program } from './programs.js';

const PROGRAMS = Object.entries({ ...FUNCTIONS, ...ENDINGS, ...BACKGROUND });

describe.skipIf(onWindows)('a program does the same in every mode', () => {
  test.for(PROGRAMS)('%s', ([, it]) => expectTheSame(it));

  test.for(PROGRAMS)('on the newest Node: %s', ([, it], { skip }) =>
    expectTheSame(it, program('node', skip)),
  );
});
