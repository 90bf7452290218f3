/** Where loaders keep the source maps that they do not put into the code. */

import { builtin } from '../realm/builtin.js';
import { host } from '../realm/host.js';

interface VitestWorker {
  evaluatedModules?: {
    getModulesByFile(path: string): Set<{ meta?: { sourceMap?: string } }> | undefined;
  };
}

/** Vitest keeps its worker's state on the thread's global object, or on that of a `sandbox`. */
export function mapInVitest(path: string, sandbox: object = globalThis): string | undefined {
  const worker: VitestWorker | undefined = [host, sandbox]
    .map((it) => Reflect.getOwnPropertyDescriptor(it, '__vitest_worker__')?.value)
    .find(Boolean);
  const [module] = worker?.evaluatedModules?.getModulesByFile(path.replaceAll('\\', '/')) ?? [];
  return module?.meta?.sourceMap;
}

/** With Node, or with the package source-map-support. These also know a script that V8 has collected. */
export function mapInLoader(path: string): string | undefined {
  const loaded: NodeJS.Dict<NodeJS.Module> = Reflect.get(builtin('module'), '_cache');
  try {
    const map =
      builtin('module').findSourceMap(path)?.payload ??
      Object.keys(loaded)
        .filter((file) => file.endsWith('source-map-support.js'))
        .map((file) => loaded[file]!.exports.retrieveSourceMap?.(path)?.map)
        .find(Boolean);
    return typeof map === 'object' ? JSON.stringify(map) : map;
  } catch {
    return undefined; // A loader's own callback has failed.
  }
}
