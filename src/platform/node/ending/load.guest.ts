/** Takes the place of `load.ts` in the guest's bundle. It leaves signals and endings alone, and has a conductor for a watchdog. */

import type * as ending from './index.js';
import { tasksOfThread } from './tasks.js';

export const endingModule = (): Pick<typeof ending, 'regularly' | 'awaitWatchdog'> => ({
  regularly: (periodOf, what, work) => tasksOfThread().addPeriodic(periodOf, what, work),
  awaitWatchdog() {},
});
