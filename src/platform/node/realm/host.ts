/**
 * The thread's real globals. A test runner gives each file a sandbox, in which `process` is a copy
 * that never exits, other globals are missing, and timers and clocks may be fakes.
 */

import { isGuest } from '../../edition.js';
import { process as ownProcess } from './process.js';

type Host = typeof globalThis;

/** Node itself, and not a runtime that imitates it. */
export const isNode: boolean = !ownProcess.versions.bun && !ownProcess.versions.deno;

function findHost(): Host {
  if (!isNode) return globalThis;
  const vm = ownProcess.getBuiltinModule?.('vm') ?? require('node:vm');
  // Node's own functions belong to the real globals. To run a script would take a millisecond.
  if (vm.Script instanceof Function) return globalThis;
  return vm.runInThisContext?.('globalThis') ?? globalThis;
}

export const host: Host = findHost();

export const inSandbox: boolean = globalThis !== host;

export const process: NodeJS.Process = inSandbox ? host.process : ownProcess;

const home: object = isGuest ? {} : host;

/** State that a thread has once, whichever sandboxes and copies of the library it holds. A guest has its own. */
export function threadWide<State>(name: string, create: () => State): State {
  const key = Symbol.for(keyOnHost(name));
  // A program may have added `get` to every object.
  if (!(key in home)) {
    const member = { __proto__: null, value: create() };
    Object.defineProperty(home, key, member);
  }
  return Reflect.get(home, key);
}

/** Change the number when any such state changes shape. */
export const keyOnHost = (name: string): string => `tickmark.${isGuest ? 'guest.' : ''}${name}.4`;

/** A function as it was before Sinon, Jest or Vitest put a fake timer in its place. */
export function unfaked<Owner, Key extends keyof Owner & string>(
  owner: Owner,
  key: Key,
): Owner[Key] {
  const clock = (owner[key] as { clock?: Record<string, Owner[Key]> } | undefined)?.clock;
  return clock?.[`_${key}`] ?? owner[key];
}
