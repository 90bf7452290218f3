/** The variable by which all threads and processes of a run know its id. */
export const RUN = 'AKUKU_RUN';

/**
 * The variable by which `tickmark run` names a directory. Each thread keeps a file `PID-ID` there
 * until it has saved for the last time, so `run` knows whom to wait for, and who was lost.
 */
export const UNFINISHED = 'AKUKU_ROLL';

/** `run` leaves out a worker with a smaller heap than this, which then leaves a file in that directory. */
export const LEAST_HEAP_MB = 16;
export const SMALL_WORKER = 'small worker';

/** The name of a thread's profile in the directory of `AKUKU_OUT`. */
export const KEPT_PROFILE = /^tickmark-.+\.json$/;

/** How the names of our other files there begin: those being written, and a scrape's digest. */
export const OWN_FILE = '.tickmark-';

/** The variable by which `run --heap` names a directory for snapshots. Each is `PID.THREAD`, and then one of these. */
export const SNAPSHOTS = 'AKUKU_SNAPSHOTS';
export const WHOLE = '.heapsnapshot';
export const PARTIAL = '.partial';
