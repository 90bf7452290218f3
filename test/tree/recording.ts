import { onTestFinished } from 'vitest';
import { callTree, report, reset } from '../../src/on.js';
import { freezeClock } from '../support/clock.js';

/** Records a tree under a manual clock, until the test ends. */
export function recordTree() {
  const clock = freezeClock();
  onTestFinished(callTree().stop);
  reset();
  return clock;
}

export const byPath = (rows) =>
  Object.fromEntries(rows.map(({ path, ...rest }) => [path.map((it) => it.name).join('>'), rest]));

export const treeNow = () => byPath(JSON.parse(report({ view: 'tree', format: 'json' })));

export const turn = () => new Promise(setImmediate);
