/** What a worker runs in a main thread that has not loaded tickmark. It is bundled into a string. */

import { interruptWith } from './interrupts.js';
import { serveAsMain } from './main-side.js';
import { tasksOfThread } from './tasks.js';

interruptWith(() => {
  serveAsMain().awaitWatchdog();
  tasksOfThread().tell({ kind: 'main is ready' });
});
