import { isTerminal } from '#platform/terminal';
import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import { isatty } from 'node:tty';
import { failure } from '../core/errors.js';

export interface Ending {
  code: number | null;
  signal: NodeJS.Signals | null;
}

const FORWARDED: NodeJS.Signals[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGUSR2'];
const FROM_KEYBOARD: NodeJS.Signals[] = ['SIGINT', 'SIGQUIT'];

/** Runs a program, without a shell, on our stdio and with our signals. */
export async function launch(
  [program, ...args]: string[],
  env: NodeJS.ProcessEnv,
): Promise<Ending> {
  // A terminal sends Ctrl-C to the child as well, and a second one often means "quit at once".
  const interactive = isatty(0) || isTerminal('stderr');
  const forward = (signal: NodeJS.Signals): void => {
    if (!(interactive && FROM_KEYBOARD.includes(signal))) child.kill(signal);
  };
  const signals = FORWARDED.filter((signal) => signal in constants.signals);
  for (const signal of signals) process.on(signal, forward);
  const child = spawn(program, args, { stdio: 'inherit', env });
  try {
    return await new Promise((resolve, reject) => {
      child.on('exit', (code, signal) => resolve({ code, signal }));
      child.on('error', ({ code, message }: NodeJS.ErrnoException) => {
        const cause = code === 'ENOENT' ? 'no such command' : message;
        reject(failure('ERR_TICKMARK_CANNOT_RUN', `cannot run ${program}: ${cause}`));
      });
    });
  } finally {
    for (const signal of signals) process.off(signal, forward);
  }
}

/** Ends as the program did. Returns the exit code, where no signal has ended us. */
export function endLike({ code, signal }: Ending): number {
  if (signal === null) return code ?? 1;
  // Of the others, some would dump our core, and Node ignores some.
  if (['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGKILL'].includes(signal))
    process.kill(process.pid, signal);
  return 128 + constants.signals[signal];
}
