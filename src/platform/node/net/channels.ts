/** What Node and libraries publish through `diagnostics_channel`. */

import type { EventEmitter } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { guarded } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { onLeaving } from '../realm/patches.js';
import { isNode } from '../realm/host.js';

export type { ClientRequest, IncomingMessage, ServerResponse } from 'node:http';
export type { Http2Stream, IncomingHttpHeaders } from 'node:http2';
export type { Socket } from 'node:net';

export { shownPath, watchSocketPaths } from './socket-paths.js';

export type Subscribers = Record<string, (message: never) => void>;

const WHAT = 'the HTTP requests';

/** Returns how to stop, or nothing where the runtime's HTTP publishes nothing. */
export function subscribe(subscribers: Subscribers): (() => void) | undefined {
  if (!isNode) return undefined;
  const channels = builtin('diagnostics_channel');
  const entries = Object.entries(subscribers).map(
    ([name, subscriber]) =>
      [name, guarded(WHAT, subscriber as (message: unknown) => void)] as const,
  );
  for (const entry of entries) channels.subscribe(...entry);
  return () => entries.forEach((entry) => channels.unsubscribe(...entry));
}

/** For an event that comes once. It listens ahead of the application, without bringing it nearer to Node's warning of a leak. */
export function overhear(emitter: EventEmitter, event: string, listener: () => void): void {
  const most = emitter.getMaxListeners();
  if (most > 0) emitter.setMaxListeners(most + 1);
  const heard = guarded<void>(WHAT, () => (forget(), listener()));
  const forget = onLeaving(() => {
    emitter.off(event, heard);
    if (most > 0) emitter.setMaxListeners(emitter.getMaxListeners() - 1);
  });
  emitter.prependListener(event, heard);
}

/** Calls back when all of a stream's data has arrived, whether or not the application reads it. */
export function onceReceived(stream: Readable, listener: () => void): void {
  const { push } = stream;
  function value(this: Readable, chunk: unknown, encoding?: BufferEncoding): boolean {
    if (chunk === null) guarded<void>(WHAT, listener)();
    return push.call(this, chunk, encoding);
  }
  Reflect.defineProperty(stream, 'push', { value, writable: true, configurable: true });
}

/** Whether a response's head has gone out. `headersSent` is true as soon as that has been put together. */
export const hasBegunToFlow = (response: ServerResponse): boolean =>
  Reflect.get(response, '_headerSent') === true;

/** Before Node 26, a response also counts as finished if its connection went before all was written. */
export function wasCutOff(socket: Socket): boolean {
  if (!socket.destroyed) return false;
  const key = Object.getOwnPropertySymbols(socket).find(
    (it) => it.description === 'lastWriteQueueSize',
  );
  return Boolean(socket.errored ?? (key && Reflect.get(socket, key)));
}

const ports = new WeakMap<object, number | undefined>();

/** Not by `remotePort`, which leaves a trace on the socket. */
export function peerPortOf(socket: Socket): number | undefined {
  if (!ports.has(socket)) {
    const peer: { port?: number } = {};
    Reflect.get(socket, '_handle')?.getpeername?.(peer);
    ports.set(socket, peer.port);
  }
  return ports.get(socket);
}
