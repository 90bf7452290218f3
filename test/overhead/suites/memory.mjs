// Memory, and the longest pause.

import { execFileSync } from 'node:child_process';
import { median, memoryInUse, require } from '../measure.mjs';

const acrossThreeDecades = () => 10 ** (3 * Math.random());

function growthOver(timer, few, many) {
  const spans = (n) => {
    for (let i = 0; i < n; i++) timer.time('x')(i);
  };
  spans(few);
  const before = memoryInUse();
  spans(many - few);
  const growth = memoryInUse() - before;
  return { value: growth / 1e6, detail: `${timer.stats().get('x').cnt} spans` };
}

/**
 * The slowest of a process's first 100,000 spans, whose durations a clock of its own makes up. V8's
 * four helper threads can take every core of a small machine, so `flags` may leave it one.
 */
function longestPause(nameCount, entry, ...flags) {
  const program = `const { Timer } = require('${entry}');
    const names = Array.from({ length: ${nameCount} }, (_, i) => 'name ' + i);
    const clock = performance;
    let now = 0, longest = 0;
    const timer = Timer.create({ perf: { now: () => (now += 10 ** (3 * Math.random())) } });
    for (let i = 0, before = clock.now(); i < 100_000; i++) {
      timer.time(names[i % names.length])();
      const after = clock.now();
      longest = Math.max(longest, after - before);
      before = after;
    }
    console.log(longest);`;
  return Number(execFileSync(process.execPath, [...flags, '-e', program]));
}

export const cases = [
  {
    name: 'growth from 1 to 100 million spans',
    unit: 'MB',
    atMost: 1,
    run: () => growthOver(require('tickmark').timer, 1e6, 1e8),
  },
  {
    name: 'peer: trakr, from 1 to 10 million spans',
    unit: 'MB',
    run() {
      const timer = require('trakr').Timer.create();
      timer.start();
      return growthOver(timer, 1e6, 1e7);
    },
  },
  {
    name: 'a name, with values across three decades',
    unit: 'kB',
    atMost: 8,
    run() {
      const tracker = require('tickmark').Tracker.create();
      const before = memoryInUse();
      for (let i = 0; i < 2000; i++) {
        const name = `name ${i}`;
        for (let j = 0; j < 5000; j++) tracker.add(name, acrossThreeDecades());
      }
      return { value: (memoryInUse() - before) / tracker.stats().size / 1000 };
    },
  },
  {
    name: 'left by a million private timers',
    unit: 'MB',
    atMost: 1,
    run() {
      const { Timer } = require('tickmark');
      const before = memoryInUse();
      for (let i = 0; i < 1e6; i++) Timer.create().time('x')();
      return { value: (memoryInUse() - before) / 1e6 };
    },
  },
  ...[1, 50, 2000, 10_000].map((names) => ({
    name: `longest pause in a fresh process, ${names} name${names > 1 ? 's' : ''}`,
    unit: 'ms',
    tellsDetail: true,
    run() {
      const pause = (...args) =>
        median(Array.from({ length: 15 }, () => longestPause(names, ...args)));
      const [off, one] = [pause('tickmark/off'), pause('tickmark/on', '--v8-pool-size=1')];
      return {
        value: pause('tickmark/on'),
        detail: `off, ${off.toFixed(2)}; on, with one helper thread, ${one.toFixed(2)}`,
      };
    },
  })),
];
