import { passOnSetting, setting } from '#platform/env';
import { absolute, ownPath } from '#platform/files/writing';
import { currentThread } from '#platform/thread';
import { traceTo } from './tracer.js';

/** Tells descendants that the file which `AKUKU_TRACE` names is taken. */
const TAKEN = 'AKUKU_TRACE_TAKEN';

export function traceFromEnv(): void {
  const wanted = setting('AKUKU_TRACE');
  if (!wanted) return;
  const path = absolute(wanted);
  const first = currentThread().threadId === 0 && setting(TAKEN) !== path;
  const writable = traceTo(first ? path : ownPath(path));
  // Descendants get a path that holds in any directory, or none, so as not to warn again.
  passOnSetting('AKUKU_TRACE', writable ? path : '');
  passOnSetting(TAKEN, path);
}
