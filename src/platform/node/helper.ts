/** Runs a script in a Node process of its own, whose memory is not the program's, and waits for it. */

import { builtin } from './realm/builtin.js';
import { isUnrestricted } from './realm/abilities.js';
import { process } from './realm/host.js';

const PATIENCE_MS = 60_000;

/** A single executable, or Electron, would start the application once more. */
export const canRunHelper = (): boolean =>
  isUnrestricted && builtin('path').basename(process.execPath).toLowerCase().startsWith('node');

/** Returns what it printed, or nothing if it failed. */
export function runHelper(script: string): string | undefined {
  const kept = Object.entries(process.env).filter(([name]) => !name.startsWith('NODE_'));
  const { status, stdout } = builtin('child_process').spawnSync(process.execPath, ['-'], {
    input: script,
    // Node would pass on its own variable for coverage.
    env: { ...Object.fromEntries(kept), NODE_V8_COVERAGE: '' },
    cwd: builtin('path').dirname(process.execPath),
    stdio: ['pipe', 'pipe', 'ignore'],
    encoding: 'utf8',
    maxBuffer: Infinity,
    timeout: PATIENCE_MS,
    windowsHide: true,
  });
  return status === 0 ? stdout : undefined;
}
