import { builtin } from './builtin.js';
import { setting } from './env.js';

export type Stream = 'stdout' | 'stderr';

type SystemError = Error & { code?: string };

const DESCRIPTORS = { stdout: 1, stderr: 2 };

/**
 * Writes all of `text` before it returns. `process.stdout` queues what a pipe cannot take at once,
 * and an exiting process drops that queue. It returns an error rather than throw it.
 */
export function print(text: string, stream: Stream = 'stdout'): SystemError | undefined {
  if (process.platform === 'win32' && isTerminal(stream)) {
    // Only the stream converts UTF-8 for the Windows console.
    process[stream].write(text);
    return;
  }
  const bytes = new TextEncoder().encode(text);
  for (let written = 0; written < bytes.length;) {
    try {
      written += builtin('fs').writeSync(DESCRIPTORS[stream], bytes, written);
    } catch (error) {
      const fault = error as SystemError;
      if (fault.code !== 'EAGAIN') return fault;
      pause();
    }
  }
}

/** Gives the other end of a pipe a moment. */
export function pause(): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
}

export function isTerminal(stream: Stream): boolean {
  return builtin('tty').isatty(DESCRIPTORS[stream]);
}

export function wantsColour(stream: Stream): boolean {
  return isTerminal(stream) && !setting('NO_COLOR') && setting('TERM') !== 'dumb';
}
