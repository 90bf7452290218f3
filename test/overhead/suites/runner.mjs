// How truthful `tickmark/bench` is, beside tinybench and mitata.

import { spawnSync } from 'node:child_process';
import { measure as mitata } from 'mitata';
import { Bench as Tinybench } from 'tinybench';
import { median, milliseconds, require } from '../measure.mjs';

const { Bench } = require('tickmark/bench');

const RUNS = 20;
let copies = 0;

/** A function of its own, whose steps each wait for the last, so that its time is theirs added up. */
const chain = (steps) =>
  new Function(`/* ${copies++} */ const state = new Int32Array([1]);
    return () => {
      let x = state[0];
      for (let i = 0; i < ${steps}; i++) x = Math.imul(x ^ (x >>> 15), 0x2c1b3c6d) + 1 | 0;
      return (state[0] = x) & 1023;
    };`)();

/** The nanoseconds of a call, in a loop that does nothing else. */
function plainLoop(fn) {
  const loop = new Function(
    'fn',
    `/* ${copies++} */ return (n) => { let sum = 0; for (let i = 0; i < n; i++) sum ^= fn(); return sum; };`,
  )(fn);
  const time = (n) => (milliseconds(() => loop(n)) * 1e6) / n;
  for (let i = 0; i < 200; i++) time(100);
  const n = Math.ceil(1e8 / time(10_000));
  time(n);
  return () => time(n);
}

const stepsFor = (ns) => Math.round((ns * 1000) / plainLoop(chain(1000))());

async function meanBy(Runner, fn) {
  const [task] = await new Runner({ time: 200 }).add('task', fn).run();
  return task.result.latency.mean * 1e6;
}

const RUNNERS = {
  ours: (fn) => meanBy(Bench, fn),
  tinybench: (fn) => meanBy(Tinybench, fn),
  mitata: async (fn) => (await mitata(fn, { min_cpu_time: 200e6 })).avg,
};

function accuracy(ns, atMost) {
  return {
    name: `a ${ns} ns function, off a plain loop by`,
    unit: '%',
    atMost,
    tellsDetail: true,
    async run() {
      const steps = stepsFor(ns);
      const plain = plainLoop(chain(steps));
      const errors = {};
      for (const [name, runner] of Object.entries(RUNNERS)) {
        const ratios = [];
        for (let round = 0; round < 5; round++) {
          const [before, figure, after] = [plain(), await runner(chain(steps)), plain()];
          ratios.push((2 * figure) / (before + after));
        }
        errors[name] = 100 * (median(ratios) - 1);
      }
      const figures = Object.entries(errors).map(([name, it]) => `${name} ${it.toFixed(1)}%`);
      return { value: Math.abs(errors.ours), detail: figures.join(', ') };
    },
  };
}

/** The peers give no verdict, so theirs is the usual reading: margins of error that do not overlap. */
async function peerWinner(tasks) {
  const bench = new Tinybench({ time: 200 });
  for (const [name, fn] of tasks) bench.add(name, fn);
  const [a, b] = (await bench.run())
    .map(({ name, result }) => ({ name, ...result.latency }))
    .sort((x, y) => x.mean - y.mean);
  return a.mean + a.moe < b.mean - b.moe ? a.name : undefined;
}

async function ourWinner(tasks) {
  const bench = new Bench({ time: 200 });
  for (const [name, fn] of tasks) bench.add(name, fn);
  await bench.run();
  const [{ clear, faster }] = bench.compare();
  return clear ? faster : undefined;
}

/** Counts the runs whose winner `counts`, with the tasks in either order by turns. */
async function winners(ns, factor, counts) {
  const steps = stepsFor(ns);
  const tally = [0, 0];
  for (let run = 0; run < RUNS; run++) {
    for (const [i, winner] of [ourWinner, peerWinner].entries()) {
      const tasks = Object.entries({ a: chain(steps), b: chain(Math.round(steps * factor)) });
      if (counts(await winner(run % 2 ? tasks.reverse() : tasks))) tally[i]++;
    }
  }
  return { value: tally[0], detail: `tinybench ${tally[1]}` };
}

const TEN_TASKS = `const bench = new Bench({ time: 300 });
  for (let i = 0; i < 10; i++) bench.add('task ' + i, () => i);
  await bench.run();
  console.log(process.resourceUsage().maxRSS >> 10);`;

function inSmallHeap(library) {
  const source = `import { Bench } from '${library}'; ${TEN_TASKS}`;
  const args = ['--max-old-space-size=64', '--input-type=module', '--eval', source];
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  return status === 0 ? `${stdout.trim()} MB resident` : undefined;
}

export const cases = [
  accuracy(20, 15),
  accuracy(200, 5),
  accuracy(2000, 5),
  ...[20, 200].map((ns) => ({
    name: `two identical ${ns} ns tasks get a winner`,
    unit: `of ${RUNS} runs`,
    atMost: 1,
    tellsDetail: true,
    run: () => winners(ns, 1, Boolean),
  })),
  {
    name: 'a difference of 10% is found',
    unit: `of ${RUNS} runs`,
    atLeast: 18,
    tellsDetail: true,
    run: () => winners(200, 1.1, (winner) => winner === 'a'),
  },
  {
    name: 'a run of 1 s overshoots, with its warm-up, by',
    unit: '%',
    atMost: 25,
    tellsDetail: true,
    async run() {
      const steps = stepsFor(20);
      const overshoot = async (work) => {
        const begin = performance.now();
        await work(chain(steps));
        return (performance.now() - begin - 1000) / 10;
      };
      const run = (Runner) => (fn) => new Runner({ time: 1000 }).add('task', fn).run();
      const value = await overshoot(run(Bench));
      const tinybench = await overshoot(run(Tinybench));
      const other = await overshoot((fn) => mitata(fn, { min_cpu_time: 1e9 }));
      return { value, detail: `tinybench ${tinybench.toFixed(0)}%, mitata ${other.toFixed(0)}%` };
    },
  },
  {
    name: 'ten trivial tasks finish in a 64 MB heap',
    unit: '(1 is yes)',
    atLeast: 1,
    tellsDetail: true,
    run() {
      const [ours, theirs] = ['tickmark/bench', 'tinybench'].map(inSmallHeap);
      return { value: ours ? 1 : 0, detail: `${ours}; tinybench ${theirs ?? 'does not'}` };
    },
  },
];
