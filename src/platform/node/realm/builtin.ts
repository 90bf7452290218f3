import { process } from './host.js';
import { keepOriginals } from './originals.js';

interface Builtins {
  async_hooks: typeof import('node:async_hooks');
  child_process: typeof import('node:child_process');
  diagnostics_channel: typeof import('node:diagnostics_channel');
  fs: typeof import('node:fs');
  inspector: typeof import('node:inspector');
  module: typeof import('node:module');
  os: typeof import('node:os');
  path: typeof import('node:path');
  perf_hooks: typeof import('node:perf_hooks');
  timers: typeof import('node:timers');
  trace_events: typeof import('node:trace_events');
  tty: typeof import('node:tty');
  url: typeof import('node:url');
  util: typeof import('node:util');
  v8: typeof import('node:v8');
  vm: typeof import('node:vm');
  worker_threads: typeof import('node:worker_threads');
  zlib: typeof import('node:zlib');
}

/** Kept, as a sandbox's `require` stops working when its test file is over. */
const loaded: Partial<Builtins> = {};

/** Loads a built-in module at first use. Unlike `require`, this survives bundling to ESM. */
export function builtin<Id extends keyof Builtins>(id: Id): Builtins[Id] {
  return (loaded[id] ??= load(id))!;
}

function load<Id extends keyof Builtins>(id: Id): Builtins[Id] {
  // getBuiltinModule came with Node 20.16.
  const exports = process.getBuiltinModule?.(id) ?? require(`node:${id}`);
  // The other members of `module` are the program's loaders.
  keepOriginals(exports, id === 'module' ? ['findSourceMap'] : undefined);
  return exports as Builtins[Id];
}

// Node has these loaded already, and programs often stub them.
for (const id of ['fs', 'module', 'path', 'timers'] as const) builtin(id);
