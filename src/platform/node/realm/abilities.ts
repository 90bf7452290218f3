/** What this process allows, found out before anything is tried that Node would answer with an abort. */

import { builtin } from './builtin.js';
import { isNode, process, threadWide } from './host.js';

export const hasFlag = (flag: string): boolean =>
  `${process.execArgv} ${process.env.NODE_OPTIONS}`.replaceAll('_', '-').includes(flag);

/** Whether this is Node, without its permission model. */
export const isUnrestricted: boolean = isNode && !('permission' in process);

/** Node may be built or embedded without one, and starts none in the runner of `--test` or `--watch`. */
export const hasInspector = (): boolean =>
  threadWide('has inspector', () => {
    try {
      if (!isUnrestricted) return false;
      const session = new (builtin('inspector').Session)();
      session.connect();
      session.disconnect();
      return true;
    } catch {
      return false;
    }
  });

/**
 * Whether other threads can run code in this process's main thread. `connectToMainThread` aborts the
 * process if that has no inspector, and throws under `--process-timeout`.
 */
export function mainTakesInterrupts(): boolean {
  if (!hasInspector() || hasFlag('--process-timeout')) return false;
  return builtin('worker_threads').isMainThread || !isRunnerProcess();
}

/** A worker that was given flags of its own has an inspector, whatever its process was started with. */
function isRunnerProcess(): boolean {
  const { header } = process.report.getReport() as { header: { commandLine: string[] } };
  const words = header.commandLine.slice(1);
  const script = words.findIndex((word, at) => word[0] !== '-' && words[at - 1]?.[0] !== '-');
  return words.slice(0, script < 0 ? undefined : script).some((it) => RUNNER_FLAG.test(it));
}

const RUNNER_FLAG = /^--(test|watch|watch-path(=.*)?)$/;
