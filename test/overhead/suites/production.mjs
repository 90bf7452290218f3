// Sampling, scraping, and a whole server with tickmark off and on.

import { sideBySide, startServer } from '../load.mjs';
import {
  against,
  aloneAndCrowded,
  floor,
  median,
  milliseconds,
  ratio,
  require,
} from '../measure.mjs';

function sampledSpan() {
  const timer = require('tickmark').Timer.create({ sample: 100 });
  return ratio((n) => {
    for (let i = 0; i < n; i++) timer.time('x')(i);
  }, floor);
}

/** The sampled total's distance from the time that the calls took, in percent. */
function samplingError(fewestSteps) {
  const timer = require('tickmark').Timer.create({ sample: 100 });
  let state = 1;
  const work = (steps) => {
    let x = state;
    for (let i = 0; i < steps; i++) x = (Math.imul(x, 1103515245) + 12345) | 0;
    state = x;
  };
  const truth = milliseconds(() => {
    for (let i = 0; i < 1e6; i++) timer.time('x')(work(fewestSteps * (1 + (i % 10))));
  });
  return (timer.stats().get('x').sum / truth - 1) * 100;
}

function scrapeTime(calls) {
  const { reset, timer } = require('tickmark');
  const { metrics } = require('tickmark/prometheus');
  const names = Array.from({ length: 100 }, (_, i) => `name ${i}`);
  reset();
  for (let i = 0; i < calls; i++) timer.time(names[i % 100])();
  return median(Array.from({ length: 101 }, () => milliseconds(metrics)));
}

/** The requests that a second of the processor serves, against off. */
async function throughput(setting) {
  const { value, detail } = await sideBySide(setting, { rounds: 5 });
  return { value: 1 / value, detail: `the cost in ${detail}` };
}

export const cases = [
  ...aloneAndCrowded({
    name: 'a span with sample: 100',
    unit: '× floor',
    atMost: 0.2,
    run: sampledSpan,
  }),
  ...[1, 4].map((us) => ({
    name: `error of a sampled total, calls of ${us} to ${10 * us} µs`,
    unit: '%',
    atMost: 2,
    run() {
      // A step takes about a nanosecond.
      const errors = Array.from({ length: 5 }, () => samplingError(us * 1000));
      return {
        value: median(errors.map(Math.abs)),
        detail: errors.map((it) => it.toFixed(1)).join(' '),
      };
    },
  })),
  {
    name: 'a scrape of 100 names, 100 × the calls',
    unit: '× the time',
    tellsDetail: true,
    run() {
      const [, few, many] = [1e5, 1e5, 1e7].map(scrapeTime);
      return against(many, few, 'ms');
    },
  },
  {
    name: 'server, off (the noise)',
    unit: '× off',
    tellsDetail: true,
    run: () => throughput({}),
  },
  {
    name: 'server, on',
    unit: '× off',
    atLeast: 0.98,
    tellsDetail: true,
    run: () => throughput({ env: { AKUKU: '1' } }),
  },
  {
    name: 'server, with the bare clock',
    unit: '× off',
    run: () => throughput({ library: 'clock' }),
  },
  {
    name: 'server, with prom-client',
    unit: '× off',
    run: () => throughput({ library: 'prom-client' }),
  },
  {
    name: 'soak: growth over a million requests',
    unit: 'MB',
    atMost: 1,
    async run() {
      const server = await startServer({ env: { AKUKU: '1' } });
      const weights = [];
      for (let step = 0; step <= 10; step++) {
        for (let count = 0; count < 100_000;) count += (await server.load(1)).count;
        weights.push((await server.ask()) / 1e6);
      }
      await server.stop();
      return {
        value: weights[10] - weights[0],
        detail: weights.map((it) => it.toFixed(1)).join(' '),
      };
    },
  },
];
