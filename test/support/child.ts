import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { onTestFinished } from 'vitest';

/**
 * Kills `child` when the test ends, and waits for its pipes to close: its own children share them,
 * and may save a profile as they leave. Resolves to its status and signal.
 */
export function endWithTest(child) {
  const closed = once(child, 'close');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await Promise.race([closed, setTimeout(5000, undefined, { ref: false })]);
  });
  return closed;
}
