/** Changes the `NODE_OPTIONS` of a child process as it starts. Node tells of none that is synchronous. */

import { subscribe } from 'node:diagnostics_channel';

type Edit = (options: string, command: string[], cwd: string | undefined) => string;

/** A child's native handle. Its `spawn` returns an error's number, so no stack trace has our frame. */
interface Handle {
  spawn?(...parameters: unknown[]): unknown;
}

const VARIABLE = 'NODE_OPTIONS=';

/** `edit` is called for each child that has the variable. */
export function editOptionsOfChildren(edit: Edit): void {
  subscribe('child_process', (message) => {
    const { _handle: handle } = (message as { process: { _handle?: Handle } }).process;
    if (!handle?.spawn) return;
    handle.spawn = (...parameters) => {
      delete handle.spawn;
      try {
        editIn(parameters, edit);
      } catch {
        // The child gets what it would have got.
      }
      return handle.spawn!(...parameters);
    };
  });
}

/** Node 26 passes them one by one, and earlier versions in an object. */
function editIn(parameters: unknown[], edit: Edit): void {
  const { args, cwd, envPairs } = (
    parameters.length > 1
      ? { args: parameters[1], cwd: parameters[2], envPairs: parameters[3] }
      : parameters[0]
  ) as { args: string[]; cwd?: string | null; envPairs: string[] };
  const at = envPairs.findIndex((pair) => pair.startsWith(VARIABLE));
  if (at < 0) return;
  const given = envPairs[at].slice(VARIABLE.length);
  const options = edit(given, args, cwd ?? undefined);
  // To Node, even an empty one is not the same as none.
  if (options !== given) envPairs.splice(at, 1, ...(options ? [VARIABLE + options] : []));
}
