/** The streams that the application has open. To ask `process` for one would open it. */

import type { Socket } from 'node:net';
import type { ReadStream } from 'node:tty';
import { process } from '../realm/host.js';

/** A pipe or a terminal, with what Node keeps of it internally. */
export type OpenStream = Socket &
  Partial<Pick<ReadStream, 'isRaw' | 'setRawMode'>> & {
    fd?: number;
    _handle?: { bytesWritten: number; writeQueueSize: number; setBlocking?(on: boolean): void };
  };

export function openStreams(): OpenStream[] {
  return (process as { _getActiveHandles?(): OpenStream[] })._getActiveHandles?.() ?? [];
}

/** Undoes what Node did to the terminal and the pipes, as it does itself when a signal ends it. */
export function restoreStdio(): void {
  for (const stream of openStreams()) {
    try {
      if (stream.isRaw) stream.setRawMode?.(false);
      if (stream.fd !== undefined && stream.fd <= 2) stream._handle?.setBlocking?.(true);
    } catch {
      // The terminal has hung up.
    }
  }
}
