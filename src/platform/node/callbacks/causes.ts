/** Tells what kind of thing woke the event loop, from the resource whose callback it runs. */

import type { ChildProcess } from 'node:child_process';
import { UNKNOWN_CAUSE, type Cause, type WaitKind } from '../../cause.js';
import { builtin } from '../realm/builtin.js';
import { now } from '../realm/globals.js';
import { shownPath, watchSocketPaths } from '../net/socket-paths.js';

/** What Node's resources have, of which none is promised. */
interface Resource {
  _repeat?: number | null;
  pid?: number;
  bytesWritten?: number;
  bytesRead?: number;
  address?: string;
  port?: number;
  handle?: Resource;
  req?: { socket?: HandleOwner };
  socket?: HandleOwner;
  hasRef?(): boolean;
  getpeername?(out: Resource): number;
  getsockname?(out: Resource): number;
}

interface HandleOwner {
  _handle?: Resource;
  server?: unknown;
  session?: HandleOwner;
  socket?: HandleOwner;
  remoteAddress?: string;
  remotePort?: number;
}

const cause = (kind: WaitKind): Cause => ({ kind });

const [TIMER, SOCKET, INTERVAL] = [
  cause('timer'),
  cause('socket'),
  { kind: 'timer', repeats: true } as const,
];

const UNREF_TIMER: Cause = { kind: 'timer', isUnref: true };
const BACKGROUND_PORT: Cause = { kind: 'worker', repeats: true };

const each = (kind: WaitKind, types: string): [string, Cause][] => {
  const its = cause(kind);
  return types.split(' ').map((type) => [type, its]);
};

const BY_TYPE = new Map<string, Cause>([
  ['SIGNALWRAP', { kind: 'other', isSignal: true }],
  ...each(
    'file',
    'FSREQCALLBACK FSREQPROMISE FILEHANDLE FILEHANDLECLOSEREQ DIRHANDLE FSEVENTWRAP STATWATCHER',
  ),
  ...each('dns', 'GETADDRINFOREQWRAP GETNAMEINFOREQWRAP QUERYWRAP DNSCHANNEL'),
  ...each('worker', 'WORKER MESSAGEPORT'),
  ...each('socket', 'UDPWRAP UDPSENDWRAP HTTPINCOMINGMESSAGE'),
  ...each(
    'threadpool',
    'ZLIB PBKDF2REQUEST SCRYPTREQUEST ARGON2REQUEST RANDOMBYTESREQUEST RANDOMPRIMEREQUEST CHECKPRIMEREQUEST ' +
      'KEYGENREQUEST KEYPAIRGENREQUEST KEYEXPORTREQUEST CIPHERREQUEST DERIVEBITSREQUEST HASHREQUEST SIGNREQUEST VERIFYREQUEST',
  ),
]);

const CONNECTIONS = new Set(['TCPWRAP', 'TLSWRAP', 'PIPEWRAP', 'HTTP2SESSION']);

/** For what was made before the hooks were set, and so has told of no type. */
const TYPE_OF_CLASS: Record<string, string> = {
  Timeout: 'Timeout',
  Immediate: 'Immediate',
  TCP: 'TCPWRAP',
  TLSWrap: 'TLSWRAP',
  Pipe: 'PIPEWRAP',
  Process: 'PROCESSWRAP',
  Signal: 'SIGNALWRAP',
  MessagePort: 'MESSAGEPORT',
  FSReqCallback: 'FSREQCALLBACK',
  HTTPServerAsyncResource: 'HTTPINCOMINGMESSAGE',
};

export const typeOfUnknown = (resource: object): string =>
  TYPE_OF_CLASS[resource.constructor?.name] ?? '';

export class Causes {
  private readonly byHandle = new WeakMap<object, Cause>();
  private readonly childOfPipe = new WeakMap<object, Resource>();
  private readonly pipesOf = new WeakMap<object, Resource[]>();
  private readonly madeAt = new WeakMap<object, number>();
  private readonly pathOf = watchSocketPaths();
  private readonly connectionCause = (handle: Resource): Cause | undefined =>
    connectionCause(handle, this.madeAt.get(handle), this.pathOf);
  private latestChild: Resource | undefined;

  /** A child's pipes are made after its handle, and before it has a pid. */
  noteNew(type: string, resource: Resource): void {
    if (type === 'PROCESSWRAP') this.latestChild = resource;
    else if (type === 'PIPEWRAP' && this.latestChild && this.latestChild.pid === undefined)
      this.addPipe(this.latestChild, resource);
    else if (CONNECTIONS.has(type)) this.madeAt.set(resource, now());
  }

  of(type: string, resource: Resource): Cause {
    this.latestChild = undefined;
    switch (type) {
      case 'Timeout':
        return resource._repeat ? INTERVAL : resource.hasRef?.() === false ? UNREF_TIMER : TIMER;
      case 'MESSAGEPORT':
        // Such as those of our watchdog.
        return resource.hasRef?.() === false ? BACKGROUND_PORT : BY_TYPE.get(type)!;
      case 'TCPSERVERWRAP':
      case 'PIPESERVERWRAP':
        return this.remembered(resource, listenerCause);
      case 'TCPWRAP':
      case 'TLSWRAP':
      case 'PIPEWRAP':
      case 'WRITEWRAP':
      case 'SHUTDOWNWRAP':
      case 'HTTP2SESSION':
      case 'HTTP2STREAM':
        // A socket that an agent uses again comes inside a resource of its own.
        return this.ofHandle(resource.handle ?? resource);
      case 'HTTPCLIENTREQUEST':
        return this.ofHandle(resource.req?.socket?._handle);
      case 'TCPCONNECTWRAP':
        return { kind: 'socket', peer: peerAt(resource), connects: true };
      case 'PIPECONNECTWRAP':
        return {
          kind: 'socket',
          peer: resource.address && shownPath(resource.address),
          connects: true,
        };
      case 'PROCESSWRAP':
        return this.ofChild(resource);
      default:
        return BY_TYPE.get(type) ?? UNKNOWN_CAUSE;
    }
  }

  private addPipe(child: Resource, pipe: Resource): void {
    this.childOfPipe.set(pipe, child);
    this.pipesOf.set(child, [...(this.pipesOf.get(child) ?? []), pipe]);
  }

  private ofChild(child: Resource): Cause {
    const its = this.remembered(child, childCause);
    // A pipe that has been closed no longer tells.
    const sent = (this.pipesOf.get(child) ?? []).reduce(
      (sum, it) => sum + (it.bytesWritten || 0),
      0,
    );
    its.sent = Math.max(sent, its.sent ?? 0);
    return its;
  }

  private ofHandle(handle: Resource | undefined): Cause {
    if (!handle) return SOCKET;
    const child = this.childOfPipe.get(handle);
    if (child) return this.ofChild(child);
    const connection = this.remembered(handle, this.connectionCause);
    if (connection.isShared) {
      connection.sent = handle.bytesWritten;
      connection.received = handle.bytesRead;
    }
    return connection;
  }

  private remembered(handle: Resource, find: (handle: Resource) => Cause | undefined): Cause {
    let known = this.byHandle.get(handle);
    if (!known && (known = find(handle))) this.byHandle.set(handle, known);
    return known ?? SOCKET;
  }
}

function ownerOf<Its>(handle: object): Its | undefined {
  const key = Object.getOwnPropertySymbols(handle).find((it) => it.description === 'owner_symbol');
  return key && Reflect.get(handle, key);
}

function peerAt({ address, port }: Resource): string | undefined {
  return address && `${address.includes(':') ? `[${address}]` : address}:${port}`;
}

function listenerCause(handle: Resource): Cause {
  const local: Resource = {};
  handle.getsockname?.(local);
  return { kind: 'socket', accepts: true, port: local.port };
}

/** Nothing while it is not connected. Those who connect to us are no peers: each has a port of its own. */
function connectionCause(
  handle: Resource,
  madeAt: number | undefined,
  pathOf: (connection?: object) => string | undefined,
): Cause | undefined {
  const owner = ownerOf<HandleOwner>(handle);
  const { session, socket = session?.socket } = handle.getpeername
    ? ({} as HandleOwner)
    : (owner ?? {});
  if ((socket ?? owner)?.server) return SOCKET;
  const path = pathOf(handle) ?? pathOf(socket);
  if (path !== undefined) return { kind: 'socket', peer: path, isShared: true, madeAt };
  const remote: Resource = { address: socket?.remoteAddress, port: socket?.remotePort };
  if (handle.getpeername && handle.getpeername(remote) !== 0) return undefined;
  return { kind: 'socket', peer: peerAt(remote), isShared: true, madeAt };
}

/** Of a shell's command, only the first word is kept, and only if it is a plain name. */
function childCause(handle: Resource): Cause {
  const { spawnfile = '', spawnargs = [] } = ownerOf<Partial<ChildProcess>>(handle) ?? {};
  const { basename } = builtin('path');
  const flag = spawnargs.findIndex((it) => it === '-c' || it === '/c');
  const isShell = flag > 0 && ['sh', 'bash', 'cmd.exe'].includes(basename(spawnfile));
  const word = isShell
    ? String(spawnargs[flag + 1])
        .trim()
        .replaceAll('"', '')
        .split(' ')[0]
    : '';
  const isPlain = word !== '' && ![..."=$`';&|(<>\n"].some((char) => word.includes(char));
  return { kind: 'process', peer: basename(isPlain ? word : spawnfile) };
}
