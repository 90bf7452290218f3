/** The variable by which all threads and processes of a run know its id. */
export const RUN = 'AKUKU_RUN';

/**
 * The variable by which `tickmark run` names a directory. Each thread keeps a file `PID-ID` there
 * until it has saved for the last time, so `run` knows whom to wait for, and who was lost.
 */
export const ROLL = 'AKUKU_ROLL';
