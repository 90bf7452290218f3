import { builtin } from '../realm/builtin.js';
import { setting } from '../env.js';
import { host, isNode, process } from '../realm/host.js';
import { isExiting } from '../ending/exit.js';
import { isInterrupted } from '../ending/interrupts.js';
import { openStreams, type OpenStream } from './stdio.js';
import { pause } from '../ending/waiting.js';

export type Stream = 'stdout' | 'stderr';

type SystemError = Error & { code?: string };

const DESCRIPTORS = { stdout: 1, stderr: 2 };

/** For each text that waits in a stream's queue, what writes the rest of it at once. */
const queued = new Set<() => void>();

/**
 * Prints `text` whole, and after whatever the application has printed. That is at once, unless a
 * slow pipe has left some of the application's output queued. It returns an error rather than throw.
 */
export function print(
  text: string | Uint8Array,
  stream: Stream = 'stdout',
): SystemError | undefined {
  // Only the stream converts UTF-8 for the Windows console.
  if (process.platform === 'win32' && isTerminal(stream)) return void process[stream].write(text);

  const bytes = host.Buffer.from(text);
  const behind = backedUp(stream);
  if (behind && !cannotWait()) return void enqueue(bytes, stream, behind);
  if (behind) flushQueued();
  // An ending process drops its queue, and so has left a line unfinished.
  return writeNow(behind && isMainThread() ? host.Buffer.from(`\n${text}`) : bytes, stream);
}

/** Writes what is still queued, for a thread that will have no other turn. */
export function flushQueued(): void {
  for (const flush of queued) flush();
  queued.clear();
}

const isMainThread = (): boolean => builtin('worker_threads').isMainThread;

const cannotWait = (): boolean => isInterrupted() || isExiting();

function backedUp(stream: Stream): OpenStream | undefined {
  const open =
    isNode && isMainThread()
      ? openStreams().find(({ fd }) => fd === DESCRIPTORS[stream])
      : (process[stream] as OpenStream);
  return open?.writableLength ? open : undefined;
}

function enqueue(bytes: Uint8Array, stream: Stream, open: OpenStream): void {
  const start = open.bytesWritten;
  const flush = (): void => {
    const sent = sentOf(bytes, start, open);
    if (sent <= 0 && isMainThread()) writeNow(Uint8Array.of(10), stream);
    writeNow(bytes.subarray(Math.max(sent, 0)), stream);
  };
  if (!process.listeners('exit').includes(flushQueued)) process.on('exit', flushQueued);
  queued.add(flush);
  open.write(bytes, () => {
    queued.delete(flush);
    if (queued.size === 0) process.off('exit', flushQueued);
  });
}

/** How much of a queued text has left, given its place among all that the stream was handed. */
function sentOf(bytes: Uint8Array, start: number, open: OpenStream): number {
  if (open._handle) return open._handle.bytesWritten - open._handle.writeQueueSize - start;
  // A worker's stream hands whole chunks to the main thread.
  const { writableBuffer = [] } = open as { writableBuffer?: { chunk: unknown }[] };
  return writableBuffer.some(({ chunk }) => chunk === bytes) ? 0 : bytes.length;
}

function writeNow(bytes: Uint8Array, stream: Stream): SystemError | undefined {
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

export function isTerminal(stream: Stream): boolean {
  return builtin('tty').isatty(DESCRIPTORS[stream]);
}

export function wantsColour(stream: Stream): boolean {
  return isTerminal(stream) && !setting('NO_COLOR') && setting('TERM') !== 'dumb';
}

/** The columns that a report has: the terminal's, or else those that `COLUMNS` gives. */
export function widthOf(stream: Stream): number | undefined {
  const columns = (isTerminal(stream) && process[stream].columns) || Number(setting('COLUMNS'));
  return Number.isSafeInteger(columns) && columns > 0 ? Math.max(columns, 40) : undefined;
}
