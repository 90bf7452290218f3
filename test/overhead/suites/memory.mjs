// Memory, and the pause of a fold.

import { median, memoryInUse, milliseconds, require } from '../measure.mjs';

const BUFFER_RECORDS = 8192;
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

/** The time of each `add` that finds the buffer full. */
function foldPauses(nameCount, folds) {
  const tracker = require('tickmark').Tracker.create();
  const names = Array.from({ length: nameCount }, (_, i) => `name ${i}`);
  tracker.add(names[0], 1);
  return Array.from({ length: folds }, () => {
    for (let i = 1; i < BUFFER_RECORDS; i++)
      tracker.add(names[i % nameCount], acrossThreeDecades());
    return milliseconds(() => tracker.add(names[0], 1));
  });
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
  ...[1, 50, 10_000].map((names) => ({
    name: `one fold of the default buffer, ${names} name${names > 1 ? 's' : ''}`,
    unit: 'ms',
    atMost: 1,
    run() {
      const pauses = foldPauses(names, 200);
      return { value: median(pauses), detail: `the first, still cold: ${pauses[0].toFixed(2)} ms` };
    },
  })),
];
