/**
 * The variable by which `tickmark run` names a directory. Each thread keeps a file `PID-ID` there
 * until it has saved for the last time, so `run` knows whom to wait for, and who was lost.
 */
export const ROLL = 'AKUKU_ROLL';
