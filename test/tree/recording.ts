import { onTestFinished } from 'vitest';
import { callTree, report, reset } from '../../src/on.js';
import { freezeClock } from '../support/clock.js';
import { company, join } from '../support/company.cjs';

/** Records a tree under a manual clock, until the test ends. */
export function recordTree(options?) {
  const clock = freezeClock();
  const start = () => onTestFinished(callTree(options).stop);
  if (company) onTestFinished(join(start));
  else start();
  reset();
  return clock;
}

export const byPath = (rows) =>
  Object.fromEntries(rows.map(({ path, ...rest }) => [path.map((it) => it.name).join('>'), rest]));

export const treeNow = () => byPath(JSON.parse(report({ view: 'tree', format: 'json' })));

export const turn = () => new Promise(setImmediate);
