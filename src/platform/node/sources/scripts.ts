/**
 * What V8 has compiled, which need not be what a file holds. What passes through `node:vm`, as a test runner's
 * files do, is seen for nothing. The rest only V8's debugger can list. That takes some milliseconds for each
 * megabyte of code, and WebAssembly runs slowly while the debugger is on, so it is seldom asked.
 */

import type { Debugger, Session } from 'node:inspector';
import { guarded } from '../../guard.js';
import { PLAIN_EXTENSIONS, type CompiledScript } from '../../script.js';
import { isEnding } from '../ending/exit.js';
import { isCovered } from '../profiler.js';
import { hasInspector } from '../realm/abilities.js';
import { builtin } from '../realm/builtin.js';
import { host, isNode, process, threadWide } from '../realm/host.js';
import { onLeaving } from '../realm/patches.js';
import { isTestFile } from '../realm/sandbox.js';
import { tap } from '../realm/tap.js';
import { pathOf, textOfDataUrl } from './files.js';
import { mapInLoader, mapInVitest } from './loaders.js';
import { roleOf } from './roles.js';

interface Seen extends CompiledScript {
  /** For one of the application's: its source map as JSON, outside the heap. */
  readonly map?: Buffer;
}

const MOST_SCRIPTS = 50_000;
/** Of all the maps that are kept. */
const MOST_BYTES = 2 ** 26;
const INLINE = '# sourceMappingURL=data:';

const state = threadWide('compiled', () => ({
  byPath: new Map<string, Seen>(),
  bytes: 0,
  session: undefined as Session | undefined,
  /** The latest one, which may be a test file's sandbox. */
  context: undefined as WeakRef<object> | undefined,
  isWatching: false,
  hasHooks: false,
}));

function note(script: CompiledScript, mapOf: (path: string) => string | undefined): void {
  const role = roleOf(script.url);
  const path = pathOf(script.url);
  if (role !== 'application' && role !== 'library') return;
  if (state.byPath.has(path) || state.byPath.size >= MOST_SCRIPTS) return;
  const json = role === 'application' && state.bytes < MOST_BYTES ? mapOf(path) : undefined;
  const map = json === undefined ? undefined : host.Buffer.from(json);
  state.bytes += map?.length ?? 0;
  state.byPath.set(path, { ...script, map });
}

const contentOf = (url: string | undefined): string | undefined =>
  url?.startsWith('data:') ? textOfDataUrl(url) : undefined;

const noteSource = guarded('the source maps', ({ code, url }: { code: string; url: string }) =>
  note({ url, length: code.length, isModule: false }, (path) => {
    const at = code.lastIndexOf(INLINE);
    const link = code.slice(at + INLINE.length - 'data:'.length).split('\n', 1)[0];
    return at < 0 ? mapInVitest(path, state.context?.deref()) : contentOf(link);
  }),
);

function noteCode(code: unknown, url: unknown): void {
  if (typeof code === 'string' && typeof url === 'string') noteSource({ code, url });
}

/** From now on, notes what is compiled through `node:vm`, and whether the program hooks Node's loaders. */
export function watchCompiling(): void {
  if (!isNode || state.isWatching) return;
  state.isWatching = true;
  const vm = builtin('vm');
  // Every way to run a script constructs the base class of `Script`.
  const base = { Script: Object.getPrototypeOf(vm.Script) };
  onLeaving(() => Reflect.setPrototypeOf(vm.Script, base.Script));
  tap(base, 'Script', { first: noteCode });
  Reflect.setPrototypeOf(vm.Script, base.Script);
  tap(vm, 'compileFunction', { first: (code, _, it) => noteCode(code, Object(it).filename) });
  tap(vm, 'SourceTextModule', { first: (code, it) => noteCode(code, Object(it).identifier) });
  tap(vm, 'createContext', { then: (context) => (state.context = new WeakRef(context as object)) });
  tap(builtin('module'), 'registerHooks', { first: () => (state.hasHooks = true) });
  builtin('module').syncBuiltinESMExports();
}

function askDebugger(): void {
  if (!hasInspector()) return;
  const scripts: Debugger.ScriptParsedEventDataType[] = [];
  if (!state.session) {
    (state.session = new (builtin('inspector').Session)()).connect();
    onLeaving(() => state.session!.disconnect());
  }
  const { session } = state;
  session.on('Debugger.scriptParsed', ({ params }) => scripts.push(params));
  session.post('Debugger.enable', { maxScriptsCacheSize: 0 });
  session.post('Debugger.setSkipAllPauses', { skip: true });
  session.removeAllListeners();
  scripts.sort((a, b) => Number(a.scriptId) - Number(b.scriptId));
  scripts.forEach(noteParsed);
  // To switch it off makes V8 forget the counts for coverage, which a test runner may be taking.
  if (isCovered() || isTestFile() || isEnding())
    session.on('Debugger.scriptParsed', ({ params }) => noteParsed(params));
  else session.post('Debugger.disable');
}

function noteParsed(script: Debugger.ScriptParsedEventDataType): void {
  const { url, length = 0, isModule = false, sourceMapURL } = script;
  note(
    { url, length, isModule },
    (path) => contentOf(sourceMapURL) ?? mapInVitest(path, state.context?.deref()),
  );
}

/** Those of the application and its packages, in the order in which they were compiled. */
export function allScripts(): CompiledScript[] {
  askDebugger();
  return [...state.byPath.values()];
}

/** The paths of the CommonJS files that Node has loaded. */
export const requiredFiles = (): string[] => Object.keys(Reflect.get(builtin('module'), '_cache'));

function hasLoader(): boolean {
  const extensions = Object.keys(Reflect.get(builtin('module'), '_extensions'));
  const loaded: string[] = Reflect.get(process, 'moduleLoadList');
  return (
    state.hasHooks ||
    isTestFile() ||
    extensions.length > ['.js', '.json', '.node'].length ||
    loaded.includes('NativeModule internal/modules/esm/hooks')
  );
}

/** Only a JavaScript file in a thread without a loader is sure to run as it is written. */
function mayBeCompiled(path: string): boolean {
  const { extname, isAbsolute } = builtin('path');
  if (!isAbsolute(path)) return extname(path) !== '' || path.includes('/');
  return (
    !PLAIN_EXTENSIONS.includes(extname(path)) || hasLoader() || !builtin('fs').existsSync(path)
  );
}

/** Whether a script's map, or its lack of one, is known without the debugger. */
export const hasSeen = (url: string): boolean => state.byPath.has(pathOf(url));

/** For each script of the application's that was compiled in memory, the JSON of its source map. */
export function mapsInMemory(urls: string[]): (string | undefined)[] {
  const paths = urls.map(pathOf);
  if (paths.some((path) => !state.byPath.has(path) && mayBeCompiled(path))) askDebugger();
  return paths.map(
    (path) =>
      state.byPath.get(path)?.map?.toString() ??
      (PLAIN_EXTENSIONS.includes(builtin('path').extname(path)) ? undefined : mapInLoader(path)),
  );
}
