import type createDebug from 'debug';
import { mayUseEnv } from './env.js';
import { process } from './realm/process.js';

export type Log = (format: string, ...values: unknown[]) => void;

/**
 * The `debug` logger for `tickmark:TOPIC`, if it is enabled. `debug` takes longer to load than all
 * of tickmark, so it stays unloaded until `DEBUG` is set.
 */
export function logger(topic: string): Log | undefined {
  if (!mayUseEnv() || !process.env.DEBUG) return undefined;
  try {
    const log = (require('debug') as typeof createDebug)(`tickmark:${topic}`);
    return log.enabled ? log : undefined;
  } catch {
    // `debug` cannot load inside an ES module bundle, which is no reason to stop the application.
    return undefined;
  }
}
