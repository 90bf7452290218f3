// What a span costs in each library, in floors.

import { against, floor, median, race, require } from '../measure.mjs';

const callWrapped = (wrapped) => (n) => {
  for (let i = 0; i < n; i++) wrapped(i);
};
const startTicks =
  ({ Tick }) =>
  (n) => {
    for (let i = 0; i < n; i++) {
      const tick = new Tick('x');
      tick.start();
      tick.stop();
    }
  };
let id = 1;
const startBlocks = (blocks) => (n) => {
  for (let i = 0; i < n; i++, id++) {
    blocks.start('x', id);
    blocks.stop('x', id);
  }
};

const startTimes = (timer) => (n) => {
  for (let i = 0; i < n; i++) timer.time('x')();
};

const PEERS = {
  tickmark: () => startTimes(require('tickmark').timer),
  trakr() {
    // It is quickest with a buffer that has room for all rounds.
    const timer = require('trakr').Timer.create({ buf: Buffer.alloc(9 * 100_000 * 13) });
    timer.start();
    return startTimes(timer);
  },
  exectimer: () => startTicks(require('exectimer')),
  'block-timer': () => startBlocks(new (require('block-timer'))()),
  'performance.timerify': () => callWrapped(performance.timerify((x) => x + 1)),
  marky() {
    const marky = require('marky');
    return (n) => {
      for (let i = 0; i < n; i++) {
        marky.mark('x');
        marky.stop('x');
      }
      marky.clear();
    };
  },
  'prom-client'() {
    const histogram = new (require('prom-client').Histogram)({ name: 'x', help: 'x' });
    return (n) => {
      for (let i = 0; i < n; i++) histogram.startTimer()();
    };
  },
  'OpenTelemetry SDK'() {
    const { MeterProvider, MetricReader } = require('@opentelemetry/sdk-metrics');
    const provider = new MeterProvider({ readers: [new MetricReader()] });
    const histogram = provider.getMeter('bench').createHistogram('x');
    const clock = performance;
    return (n) => {
      for (let i = 0; i < n; i++) {
        const begin = clock.now();
        histogram.record(clock.now() - begin);
      }
    };
  },
};

export const cases = Object.entries(PEERS).map(([name, build]) => ({
  name,
  unit: '× floor',
  run() {
    // The floor goes first, as the garbage that a peer piles up would slow it down.
    const bare = median(race([floor])[0]);
    const ns = median(race([build()], { n: 100_000, rounds: 11 })[0]);
    return against(ns, bare, 'ns');
  },
}));
