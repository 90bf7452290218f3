// What it costs a short process to load tickmark.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { against, median } from '../measure.mjs';

const LOAD = `require(${JSON.stringify(fileURLToPath(new URL('../../../dist/node/index.cjs', import.meta.url)))})`;

function againstBare(code, envIn = () => ({})) {
  const directory = mkdtempSync(join(tmpdir(), 'tickmark-start-'));
  const timeOf = (source, env) => {
    const begin = performance.now();
    execFileSync(process.execPath, ['-e', source], { env });
    return performance.now() - begin;
  };
  const pairs = Array.from({ length: 41 }, () => [timeOf(code, envIn(directory)), timeOf('0', {})]);
  rmSync(directory, { recursive: true });
  return against(...[0, 1].map((side) => median(pairs.map((it) => it[side]))), 'ms');
}

const saving = (AKUKU_OUT) => ({ AKUKU: '1', AKUKU_OUT });
const unit = '× node -e 0';

export const cases = [
  { name: 'with the gate off', unit, run: () => againstBare(LOAD) },
  { name: 'with AKUKU=1', unit, atMost: 1.5, run: () => againstBare(LOAD, () => ({ AKUKU: '1' })) },
  { name: 'with AKUKU_OUT', unit, atMost: 2.3, run: () => againstBare(LOAD, saving) },
  {
    name: 'with AKUKU_OUT, and a figure at once',
    unit,
    run: () => againstBare(`${LOAD}.timer.count('n')`, saving),
  },
  {
    name: 'without tickmark, starting any thread',
    unit,
    run: () =>
      againstBare("new (require('node:worker_threads').Worker)('', { eval: true }).unref()"),
  },
];
