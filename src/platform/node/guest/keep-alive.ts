/** What keeps a thread alive. A process that hangs has nothing else to show. */

import { builtin } from '../realm/builtin.js';
import { process } from '../realm/host.js';

interface Address {
  address?: string;
  port?: number;
}

/** A server, a socket, a child process, or any other owner of a handle. */
interface Owner {
  fd?: number;
  pid?: number;
  spawnfile?: string;
  server?: unknown;
  _pipeName?: string;
  _handle?: { getpeername?(out: Address): void; getsockname?(out: Address): void };
  listening?: boolean;
}

function describe(owner: Owner): string[] {
  const { _handle: handle, spawnfile, pid } = owner;
  // Not by `remoteAddress`, which leaves a trace on the socket.
  const { address, port }: Address = addressOf(
    handle,
    owner.listening ? 'getsockname' : 'getpeername',
  );
  if (owner.listening)
    return [`a server on ${port ? `port ${port}` : (owner._pipeName ?? 'a socket')}`];
  if (spawnfile) return [`the child ${builtin('path').basename(spawnfile)} (${pid})`];
  if (owner.server) return ['a connection from a client'];
  if (address)
    return [`a connection to ${address.includes(':') ? `[${address}]` : address}:${port}`];
  if (owner.fd === 1 || owner.fd === 2) return [];
  const kind = owner.constructor?.name;
  return [
    owner.fd === 0 ? 'stdin' : kind === 'Socket' ? 'a pipe or socket' : `a ${kind ?? 'handle'}`,
  ];
}

function addressOf(handle: Owner['_handle'], side: 'getsockname' | 'getpeername'): Address {
  const found: Address = {};
  handle?.[side]?.(found);
  return found;
}

/** Each kind with how many there are, the most first. */
export function whatKeepsAlive(): [what: string, count: number][] {
  const owners: Owner[] = Reflect.get(process, '_getActiveHandles')?.() ?? [];
  const timers = process.getActiveResourcesInfo().filter((it) => it === 'Timeout');
  const counts = new Map<string, number>();
  for (const it of [...owners.flatMap(describe), ...timers.map(() => 'a timer')])
    counts.set(it, (counts.get(it) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]);
}
