/** The paths that Unix sockets and named pipes were connected to, which Node does not keep. */

import { isNode, process, threadWide } from '../realm/host.js';
import { patch } from '../realm/patches.js';

interface Pipe {
  connect(request: unknown, path: string, ...rest: unknown[]): number;
}

const { apply } = Reflect;
const { get, set } = WeakMap.prototype;

/** A socket, or its native handle. That of TLS has the plain one as its parent. */
interface Connection {
  _handle?: Connection | null;
  _parent?: Connection | null;
}

/** Begins to note the paths. Returns a function that gives a connection's. */
export function watchSocketPaths(): (connection: object | null | undefined) => string | undefined {
  const paths = threadWide('socket paths', notePaths);
  const pathOf = (it: Connection | null | undefined): string | undefined =>
    it ? (apply(get, paths, [it]) ?? pathOf(it._handle ?? it._parent)) : undefined;
  return pathOf;
}

/** Linux's abstract sockets begin with a zero, which its own tools show as `@`. */
export const shownPath = (path: string): string => (path[0] === '\0' ? `@${path.slice(1)}` : path);

function notePaths(): WeakMap<object, string> {
  const paths = new WeakMap<object, string>();
  const prototype = pipeClass()?.prototype;
  const connect = prototype?.connect;
  if (typeof connect !== 'function') return paths;
  // It returns an error's number, so no stack trace has this frame.
  const value: Pipe['connect'] = function (this: Pipe, ...args) {
    apply(set, paths, [this, shownPath(args[1])]);
    return apply(connect, this, args);
  };
  patch(prototype!, 'connect', { value });
  return paths;
}

/** `process.binding` is the only way to it. Where Node would warn of its use, it has another name. */
function pipeClass(): { prototype: Pipe } | undefined {
  const { binding } = process as { binding?: (name: string) => { Pipe: { prototype: Pipe } } };
  try {
    return isNode && binding?.name === 'binding' ? binding('pipe_wrap').Pipe : undefined;
  } catch {
    return undefined; // The permission model denies it.
  }
}
