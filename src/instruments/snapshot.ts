import { setting } from '#platform/env';
import { savingModule } from '../profile/load.js';
import type { Profile } from '../profile/profile.js';
import type { SnapshotOptions } from '../profile/snapshot.js';

/** The figures of every scope, as plain data that can be saved, sent and merged. */
export function snapshot(options?: SnapshotOptions): Profile {
  return savingModule().snapshot(options);
}

/** @internal */
export function profileFromEnv(): void {
  const out = setting('AKUKU_OUT');
  if (out && out !== '-') savingModule().keepProfileIn(out);
}
