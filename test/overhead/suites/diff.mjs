// How often `diff --fail-above 10%` is right, on a real workload: marked renders these docs.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const TRIALS = 20;

/**
 * Each span renders a page 4 times, or for a slowdown of 25%, 5 times. The quick side does its fifth
 * outside the span: else the slow side would warm up sooner, and be only about 16% slower.
 */
const WORKLOAD = `import { readFileSync } from 'node:fs'; import { marked } from 'marked'; import { timer } from 'tickmark';
  const page = readFileSync('README.md', 'utf8');
  const render = (times) => { for (let n = 0; n < times; n++) marked.parse(page); };
  const inside = Number(process.argv[1]);
  render(40);
  for (let i = 0; i < 30; i++) {
    timer.measure('render', () => render(inside));
    render(5 - inside);
  }`;

const tickmark = (...args) => spawnSync(process.execPath, ['dist/node/cli.cjs', ...args]);

function must(...args) {
  if (tickmark(...args).status !== 0) throw new Error(`tickmark ${args[0]} failed`);
}

/** Collects `batch` runs of one side and then of the other, `rounds` times, and compares them. */
function trial(renders, { rounds, batch }) {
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
  const { status, stdout } = tickmark('diff', before, after, '--fail-above=10%', '--format=json');
  rmSync(scratch, { recursive: true });
  if (status > 1) throw new Error('tickmark diff failed');
  return { failed: status === 1, change: JSON.parse(stdout)[0].mean.change };
}

const count = (renders, plan) => () => {
  const trials = Array.from({ length: TRIALS }, () => trial(renders, plan));
  const changes = trials.map(({ change }) => Math.round(change * 100)).sort((a, b) => a - b);
  return {
    value: trials.filter(({ failed }) => failed).length,
    detail: `changes from ${changes[0]}% to ${changes.at(-1)}%, median ${changes[TRIALS / 2]}%`,
  };
};

const unit = `of ${TRIALS}`;
const [SINGLE, ALTERNATING] = [
  { rounds: 1, batch: 1 },
  { rounds: 10, batch: 2 },
];

export const cases = [
  { name: 'false alarms, one run a side', unit, run: count(4, SINGLE) },
  { name: 'false alarms, 20 runs a side', unit, atMost: 1, run: count(4, ALTERNATING) },
  {
    name: '25% found, 20 runs a side',
    unit,
    atLeast: 18,
    tellsDetail: true,
    run: count(5, ALTERNATING),
  },
];
