// What it costs a short process to load tickmark.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { againstByRound, milliseconds } from '../measure.mjs';

const built = (file) => fileURLToPath(new URL(`../../../dist/node/${file}`, import.meta.url));
const LOAD = `require(${JSON.stringify(built('index.cjs'))})`;
const childrenOf = (code) =>
  `for (let i = 0; i < 30; i++) child_process.execFileSync(process.execPath, ['-e', ${JSON.stringify(code)}])`;

const timeOf = (args, env = {}) =>
  milliseconds(() => execFileSync(process.execPath, args, { env, stdio: 'ignore' }));

function inTurn(rounds, ours, bare) {
  const pairs = Array.from({ length: rounds }, () => [ours(), bare()]);
  return againstByRound(...[0, 1].map((side) => pairs.map((it) => it[side])), 'ms');
}

function againstBare(code, envIn = () => ({})) {
  const directory = mkdtempSync(join(tmpdir(), 'tickmark-start-'));
  const result = inTurn(
    61,
    () => timeOf(['-e', code], envIn(directory)),
    () => timeOf(['-e', '0']),
  );
  rmSync(directory, { recursive: true });
  return result;
}

function underRun(flags, code) {
  const args = ['-e', childrenOf(code)];
  const run = [built('cli.cjs'), 'run', ...flags, '--', process.execPath];
  return inTurn(
    3,
    () => timeOf([...run, ...args]),
    () => timeOf(args),
  );
}

const saving = (AKUKU_OUT) => ({ AKUKU: '1', AKUKU_OUT });
const unit = '× node -e 0';

export const cases = [
  { name: 'with the gate off', unit, tellsDetail: true, run: () => againstBare(LOAD) },
  { name: 'with AKUKU=1', unit, atMost: 1.4, run: () => againstBare(LOAD, () => ({ AKUKU: '1' })) },
  { name: 'with AKUKU_OUT', unit, atMost: 2.3, run: () => againstBare(LOAD, saving) },
  {
    name: 'with AKUKU_OUT, and a figure at once',
    unit,
    run: () => againstBare(`${LOAD}.timer.count('n')`, saving),
  },
  {
    name: '30 children that only load it, under run',
    unit: '× plain',
    run: () => underRun([], LOAD),
  },
  {
    name: '30 empty children, under run --all',
    unit: '× plain',
    run: () => underRun(['--all'], '0'),
  },
  {
    name: 'without tickmark, starting any thread',
    unit,
    run: () =>
      againstBare("new (require('node:worker_threads').Worker)('', { eval: true }).unref()"),
  },
];
