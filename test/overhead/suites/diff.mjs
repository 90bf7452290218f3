// How often `diff --fail-above 10%` is right, on a real workload: marked renders these docs.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const TRIALS = 20;

/** Each span renders a page 4 times, or for a slowdown of 25%, 5 times. */
const WORKLOAD = `import { readFileSync } from 'node:fs'; import { marked } from 'marked'; import { timer } from 'tickmark';
  const page = readFileSync('README.md', 'utf8');
  for (let i = 0; i < 40; i++) marked.parse(page);
  for (let i = 0; i < 30; i++) {
    timer.measure('render', () => { for (let n = 0; n < process.argv[1]; n++) marked.parse(page); });
  }`;

const tickmark = (...args) => spawnSync(process.execPath, ['dist/node/cli.cjs', ...args]).status;

function must(...args) {
  if (tickmark(...args) !== 0) throw new Error(`tickmark ${args[0]} failed`);
}

/** Collects `batch` runs of one side and then of the other, `rounds` times. Returns whether it fails. */
function fails(renders, { rounds, batch }) {
  const scratch = mkdtempSync(join(tmpdir(), 'tickmark-bench-'));
  const [before, after] = ['before/', 'after/'].map((name) => join(scratch, name));
  for (let round = 0; round < rounds; round++) {
    for (const [out, count] of [
      [before, 4],
      [after, renders],
    ]) {
      const program = [process.execPath, '--input-type=module', '-e', WORKLOAD, count];
      must('run', '--repeat', batch, '--out', out, '--', ...program);
    }
  }
  const status = tickmark('diff', before, after, '--fail-above', '10%');
  rmSync(scratch, { recursive: true });
  if (status > 1) throw new Error('tickmark diff failed');
  return status === 1;
}

const count = (renders, plan) => () => ({
  value: Array.from({ length: TRIALS }, () => fails(renders, plan)).filter(Boolean).length,
});

const unit = `of ${TRIALS}`;
const [SINGLE, ALTERNATING] = [
  { rounds: 1, batch: 1 },
  { rounds: 20, batch: 2 },
];

export const cases = [
  { name: 'false alarms, one run a side', unit, run: count(4, SINGLE) },
  { name: 'false alarms, 40 runs a side', unit, atMost: 1, run: count(4, ALTERNATING) },
  { name: '25% found, 40 runs a side', unit, atLeast: 18, run: count(5, ALTERNATING) },
];
