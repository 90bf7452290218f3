import { describe, test } from 'vitest';
import { onWindows } from '../support/app.js';
import { program } from '../system/programs.js';
import { BACKGROUND } from './background.js';
import { expectTheSame } from './compare.js';
import { ENDINGS } from './endings.js';
import { FUNCTIONS } from './functions.js';

/** Tests the programs that have to run `alone`, or else the others. */
export function testEveryMode({ alone, onNewest }) {
  const programs = Object.entries({ ...FUNCTIONS, ...ENDINGS, ...BACKGROUND }).filter(
    ([, it]) => Boolean(it.alone) === alone,
  );
  describe.skipIf(onWindows)(
    `on ${onNewest ? 'the newest' : 'this'} Node, every mode is the same`,
    () => {
      test.for(programs)('%s', ([, it], { skip }) =>
        expectTheSame(it, onNewest ? program('node', skip) : process.execPath),
      );
    },
  );
}
