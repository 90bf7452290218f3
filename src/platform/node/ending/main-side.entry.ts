/** What a worker runs in a main thread that has not loaded tickmark. It is bundled into a string. */

import { interruptWith } from '../interrupts.js';
import { dutiesOfThread } from './duties.js';
import { serveAsMain } from './main-side.js';

interruptWith(() => {
  serveAsMain();
  dutiesOfThread().tell({ kind: 'roll call' });
});
