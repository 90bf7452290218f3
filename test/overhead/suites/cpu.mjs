// CPU samples, on real programs: ESLint and the TypeScript compiler, each at work on this project.

import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median, memoryInUse, require } from '../measure.mjs';

const CLI = 'dist/node/cli.cjs';
const PROGRAMS = {
  ESLint: ['node_modules/eslint/bin/eslint.js', 'src', 'test'],
  tsc: ['node_modules/typescript/bin/tsc', '--noEmit', '--emitDeclarationOnly', 'false'],
};
const ROUNDS = 3;
/** Runs a program, and prints how many nanoseconds it took. */
const TIMED = ['sh', '-c', 'from=$(date +%s%N); "$@" >&2; echo $(($(date +%s%N) - from))', 'sh'];

const exec = (program, ...args) =>
  execFileSync(program, args, {
    env: { PATH: process.env.PATH },
    stdio: 'pipe',
    maxBuffer: 2 ** 29,
  });
const node = (...args) => exec(process.execPath, ...args);

/** Gives `work` two ways to run a program, which return its own time, and where they leave their samples. */
function withProgram(program, work) {
  const scratch = mkdtempSync(join(tmpdir(), 'tickmark-bench-'));
  const [ours, theirs] = ['ours.json', 'theirs.cpuprofile'].map((name) => join(scratch, name));
  const profiled = [
    '--cpu-prof',
    '--cpu-prof-dir',
    scratch,
    '--cpu-prof-name',
    'theirs.cpuprofile',
  ];
  const ways = [
    () =>
      Number(node(CLI, 'run', '--cpu', '-o', ours, '--', ...TIMED, process.execPath, ...program)),
    () => Number(exec(...TIMED, process.execPath, ...profiled, ...program)),
  ];
  const result = work(ways, ours, theirs);
  rmSync(scratch, { recursive: true });
  return result;
}

function slowdown(ways) {
  const rounds = Array.from({ length: ROUNDS }, () => ways.map((way) => way()));
  return {
    value: median(rounds.map(([ours, theirs]) => ours / theirs)),
    detail: `of ${(median(rounds.map(([, theirs]) => theirs)) / 1e9).toFixed(1)} s`,
  };
}

function agreement(ways, ours, theirs) {
  for (const way of ways) way();
  const hottest = (pairs, count) => {
    const sums = new Map();
    for (const [name, time] of pairs) sums.set(name, (sums.get(name) ?? 0) + time);
    return [...sums]
      .sort((a, b) => b[1] - a[1])
      .slice(0, count)
      .map(([name]) => name);
  };
  const keyOf = (name, file) =>
    `${name || '(anonymous)'} ${file
      .split('/')
      .at(-1)
      .replace(/\.\w+$/, '')}`.trim();
  const rows = JSON.parse(node(CLI, 'report', ours, '--view', 'functions', '-f', 'json'));
  const five = hottest(
    rows.map(({ name, file, self }) => [keyOf(name, file), self]),
    5,
  );
  const { nodes, samples, timeDeltas } = JSON.parse(readFileSync(theirs));
  const keys = new Map(
    nodes.map(({ id, callFrame }) => [id, keyOf(callFrame.functionName, callFrame.url)]),
  );
  const ten = hottest(
    samples.map((id, i) => [keys.get(id), timeDeltas[i]]).filter(([key]) => key !== '(idle)'),
    10,
  );
  return { value: five.filter((key) => ten.includes(key)).length, detail: five.join(', ') };
}

/** Tasks that take turns, each in a function with the name of its span. */
async function interleave(names, slices) {
  const { timer } = require('tickmark');
  const task = async (name) => {
    const spin = (0, eval)(`(function ${name}() { let x = 0;
      for (const end = performance.now() + 1; performance.now() < end; ) for (let i = 0; i < 500; i++) x += Math.sqrt(i);
      return x; })
      //# sourceURL=${name}`);
    for (let i = 0; i < slices; i++) await new Promise(setImmediate).then(spin);
  };
  await Promise.all(names.map((name) => timer.measure(name, () => task(name))));
}

async function rightSpan() {
  const names = ['a', 'b', 'c'];
  await interleave(names, 2000);
  const rows = JSON.parse(require('tickmark').report({ view: 'functions', format: 'json' })).filter(
    ({ name }) => names.includes(name),
  );
  const sum = (some) => some.reduce((total, row) => total + row.total, 0);
  return {
    value: (100 * sum(rows.filter(({ path, name }) => path[0]?.name === name))) / sum(rows),
  };
}

/** The event loop never turns, and V8 keeps its samples outside the heap. */
function growth() {
  const { marked } = require('marked');
  const { timer } = require('tickmark');
  const page = readFileSync('README.md', 'utf8');
  const after = (seconds) => {
    while (performance.now() < seconds * 1000) timer.measure('render', () => marked.parse(page));
    return [memoryInUse() / 1e6, process.memoryUsage.rss() / 1e6];
  };
  const [early, late] = [after(10), after(100)];
  return {
    value: late[1] - early[1],
    detail: `resident; on the heap, ${(late[0] - early[0]).toFixed(2)}`,
  };
}

const env = { AKUKU_CPU: '1' };

export const cases = [
  ...Object.entries(PROGRAMS).flatMap(([name, program]) => [
    {
      name: `${name}, own time with --cpu`,
      unit: '× --cpu-prof',
      tellsDetail: true,
      atMost: 1.03,
      run: () => withProgram(program, slowdown),
    },
    {
      name: `${name}, five hottest among --cpu-prof's ten`,
      unit: 'of 5',
      atLeast: 4,
      run: () => withProgram(program, agreement),
    },
  ]),
  {
    name: 'samples under the right span, slices of 1 ms',
    unit: '%',
    atLeast: 98,
    env,
    run: rightSpan,
  },
  { name: 'growth from 10 to 100 seconds', unit: 'MB', atMost: 10, env, run: growth },
];
