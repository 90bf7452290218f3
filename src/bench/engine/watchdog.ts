import { onIdle } from '#platform/runtime';
import { every } from '#platform/timers';
import { formatDuration } from '../../format/duration.js';
import { failure } from '../../input/errors.js';

const CHECKS = 10;

/** Everything being waited for, so that one listener serves however many lanes there are. */
const waiting = new Set<(why: string) => void>();
let stopListening: (() => void) | undefined;

/**
 * Rejects if `promise` can never settle, because the event loop has run dry, or if it shows no
 * `progress` for `timeout` milliseconds. Without this, the process would exit silently, or hang.
 */
export function guard<Value>(
  promise: PromiseLike<Value>,
  what: string,
  timeout: number,
  progress: () => number = () => 0,
): Promise<Value> {
  return new Promise((resolve, reject) => {
    let [seen, idleChecks] = [progress(), 0];
    const stopChecking = every(timeout / CHECKS, 'the checks for a stalled benchmark', () => {
      idleChecks = progress() === seen ? idleChecks + 1 : 0;
      seen = progress();
      if (idleChecks >= CHECKS) giveUp(` within ${formatDuration(timeout)}`);
    });
    function release(): void {
      stopChecking();
      waiting.delete(giveUp);
      if (waiting.size > 0) return;
      stopListening?.();
      stopListening = undefined;
    }
    function giveUp(why: string): void {
      release();
      reject(failure('ERR_TICKMARK_STALLED', what + why));
    }
    waiting.add(giveUp);
    stopListening ??= onIdle(() => waiting.forEach((it) => it(', and nothing is left that could')));
    Promise.resolve(promise).finally(release).then(resolve, reject);
  });
}
