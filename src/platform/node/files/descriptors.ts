/** Lets a process that has run out of file descriptors still save its figures. */

import { builtin } from '../realm/builtin.js';
import { process } from '../realm/host.js';

const GIVEN_UP = -1;
let spare: number | undefined;

/** Opens one, to be given up when there is no other. */
export function reserveDescriptor(): void {
  if (process.platform === 'win32' || (spare ?? GIVEN_UP) !== GIVEN_UP) return;
  try {
    spare = builtin('fs').openSync('/dev/null', 'r');
  } catch {
    // The permission model denies it, or another thread was quicker.
  }
}

export function openForWriting(path: string, flags = 'w'): number {
  const fs = builtin('fs');
  try {
    return fs.openSync(path, flags);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EMFILE' || !(spare! >= 0)) throw error;
    fs.closeSync(spare!);
    spare = GIVEN_UP;
    return fs.openSync(path, flags);
  }
}

export function close(file: number): void {
  builtin('fs').closeSync(file);
  if (spare === GIVEN_UP) reserveDescriptor();
}
