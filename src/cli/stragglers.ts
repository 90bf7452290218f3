/** The threads that have loaded tickmark, and have not saved for the last time. */

import { readdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 1200;

export const stragglersOn = (roll: string): number[] =>
  readdirSync(roll).flatMap((name) => parseInt(name) || []);

/** After a signal, a launcher such as `npm` can be gone while its children are still saving. */
export async function waitForStragglers(roll: string): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  while (stragglersOn(roll).some(isAlive) && performance.now() < deadline) await sleep(10);
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
