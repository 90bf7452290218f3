import spawn from 'cross-spawn';
import { constants } from 'node:os';
import { failure } from '../../input/errors.js';
import { takeChannel } from './ipc.js';
import type { SignalRelay } from './signal-relay.js';

export interface Ending {
  code: number | null;
  signal: NodeJS.Signals | null;
}

/** Of the others, some would dump our core, and Node ignores some. */
const REPEATED: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGUSR2', 'SIGKILL'];

/** Runs a program on our stdio and our IPC channel, and with our signals. */
export function launch(
  [program, ...args]: string[],
  env: NodeJS.ProcessEnv,
  relay: SignalRelay,
): Promise<Ending> {
  const channel = takeChannel();
  // On Windows, `npm` and its like are scripts, which only cross-spawn finds and quotes for.
  const child = spawn(program, args, {
    stdio: [0, 1, 2, ...(channel ? [channel.fd] : [])],
    env: { ...env, ...channel?.env },
  });
  channel?.close();
  relay.forwardTo(child);
  return new Promise((resolve, reject) => {
    child.on('exit', (code, signal) => resolve({ code, signal }));
    child.on('error', ({ code, message }: NodeJS.ErrnoException) => {
      const cause = code === 'ENOENT' ? 'no such command' : message;
      reject(failure('ERR_TICKMARK_CANNOT_RUN', `cannot run ${program}: ${cause}`));
    });
  });
}

/** Ends as the program did. Returns the exit code, where no signal has ended us. */
export function endLike({ code, signal }: Ending): number {
  if (signal === null) return code ?? 1;
  if (REPEATED.includes(signal)) process.kill(process.pid, signal);
  return 128 + constants.signals[signal];
}
