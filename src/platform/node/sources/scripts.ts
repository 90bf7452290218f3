/**
 * The scripts that V8 has compiled, which only its debugger can list. That takes some milliseconds for
 * each megabyte of code, and WebAssembly runs slowly while the debugger is on, so it is seldom asked.
 */

import type { Debugger, Session } from 'node:inspector';
import { isHurried } from '../ending/deadline.js';
import { isEnding } from '../ending/exit.js';
import { isCovered } from '../profiler.js';
import { builtin } from '../realm/builtin.js';
import { hasInspector } from '../realm/abilities.js';
import { host, threadWide } from '../realm/host.js';
import { isTestFile } from '../realm/sandbox.js';
import { pathOf } from './files.js';
import { roleOf } from './roles.js';

export interface Script {
  readonly url: string;
  readonly id: string;
  readonly length: number;
  readonly isModule: boolean;
  /** For one of the application's: its link to a source map, and its text. */
  readonly link?: Buffer;
  text?: Buffer;
}

const MOST_SCRIPTS = 50_000;
/** Of all the texts and links that are kept. */
const MOST_BYTES = 2 ** 26;

interface Known {
  byPath: Map<string, Script>;
  bytes: number;
  session?: Session;
  /** Whether the debugger has been left on. */
  isOn: boolean;
}

const known = (): Known =>
  threadWide('scripts', () => ({
    byPath: new Map<string, Script>(),
    bytes: 0,
    isOn: false,
  }));

function kept(text: string | undefined): Buffer | undefined {
  if (!text || known().bytes + text.length > MOST_BYTES) return undefined;
  known().bytes += text.length;
  return host.Buffer.from(text);
}

function note({ url, scriptId, ...script }: Debugger.ScriptParsedEventDataType): void {
  const { byPath } = known();
  const role = roleOf(url);
  if (role !== 'application' && role !== 'library') return;
  const { length = 0, isModule = false, sourceMapURL } = script;
  const path = pathOf(url);
  if (byPath.get(path)?.text || byPath.size >= MOST_SCRIPTS) return;
  const link = role === 'application' ? kept(sourceMapURL) : undefined;
  byPath.set(path, { url, id: scriptId, length, isModule, link });
}

function withDebugger(work: (session: Session) => void): void {
  if (!hasInspector()) return;
  const state = known();
  if (isHurried() && !state.isOn) return;
  if (!state.session) {
    state.session = new (builtin('inspector').Session)();
    state.session.connect();
    state.session.on('Debugger.scriptParsed', ({ params }) => note(params));
  }
  const { session } = state;
  session.post('Debugger.enable', { maxScriptsCacheSize: 0 });
  session.post('Debugger.setSkipAllPauses', { skip: true });
  work(session);
  // To switch it off makes V8 forget the counts for coverage, which a test runner may be taking.
  state.isOn = isCovered() || isTestFile() || isEnding();
  if (!state.isOn) session.post('Debugger.disable');
}

/** Those of the application and its packages, in the order in which they were compiled. */
export function allScripts(): Script[] {
  withDebugger(() => {});
  return [...known().byPath.values()].sort((a, b) => Number(a.id) - Number(b.id));
}

/** What ran under a file's name, with its text. Others that were compiled in memory are fetched along with it. */
export function scriptAt(path: string): Script | undefined {
  const { byPath } = known();
  if (byPath.get(path)?.text) return byPath.get(path);
  withDebugger((session) => {
    for (const [its, script] of byPath) {
      if (script.text || (its !== path && script.link?.toString('latin1', 0, 5) !== 'data:'))
        continue;
      session.post('Debugger.getScriptSource', { scriptId: script.id }, (_, answer) => {
        script.text = kept(answer?.scriptSource);
      });
    }
  });
  return byPath.get(path);
}
