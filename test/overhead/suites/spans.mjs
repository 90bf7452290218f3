// What a span costs, in floors. Each loop is written out, so that V8 compiles it by itself.

import { against, aloneAndCrowded, floor, median, race, ratio, require } from '../measure.mjs';

const NAMES = Array.from({ length: 50 }, (_, i) => `name ${i}`);
const SHUFFLED = Array.from({ length: 4096 }, () => NAMES[Math.floor(Math.random() * 50)]);

const timeOneName = (timer) => (n) => {
  for (let i = 0; i < n; i++) timer.time('x')(i);
};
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

// prettier-ignore
const OURS = [
  ["timer.time('x')(v)", 1.2, ({ timer }) => timeOneName(timer)],
  ['timer.time, 50 names in turn', 1.4, ({ timer }) => (n) => {
    for (let i = 0; i < n; i++) timer.time(NAMES[i % 50])(i);
  }],
  ['timer.time, 50 names at random', undefined, ({ timer }) => (n) => {
    for (let i = 0; i < n; i++) timer.time(SHUFFLED[i & 4095])(i);
  }],
  ['akuku start and stop', 1.3, ({ akuku }, tm = akuku('db')) => (n) => {
    for (let i = 0; i < n; i++) {
      tm.start();
      tm.stop();
    }
  }],
  ['wrapped call', 1.3, ({ timer }) => callWrapped(timer.wrap('x', (x) => x + 1))],
  ['new Tick, start and stop', 1.5, startTicks],
  ['BlockTimer by id', 2, ({ BlockTimer }) => startBlocks(new BlockTimer())],
  ['BlockTimer by id, 100 at once', 2, ({ BlockTimer }, blocks = new BlockTimer()) => (n) => {
    for (let i = 0; i < n; i += 100) {
      for (let j = 0; j < 100; j++) blocks.start('x', i + j);
      for (let j = 0; j < 100; j++) blocks.stop('x', i + j);
    }
  }],
];

const PEERS = {
  trakr() {
    const timer = require('trakr').Timer.create({ buf: Buffer.alloc(9 * 3e6) });
    timer.start();
    return timeOneName(timer);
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

function addAgainstTrakr() {
  const options = { n: 400_000, rounds: 21 };
  const values = Float64Array.from({ length: 1024 }, () => 10 ** (3 * Math.random()));
  const ours = require('tickmark').Tracker.create();
  const buf = Buffer.alloc(9 * options.n * (options.rounds + 1));
  const theirs = require('trakr').Tracker.create({ buf });
  const addToOurs = (n) => {
    for (let i = 0; i < n; i++) ours.add('x', values[i & 1023]);
  };
  const addToTheirs = (n) => {
    for (let i = 0; i < n; i++) theirs.add('x', values[i & 1023]);
  };
  const { value, detail } = ratio(addToOurs, addToTheirs, options);
  return { value: 1 / value, detail };
}

export const cases = [
  { name: 'the floor', unit: 'ns', run: () => ({ value: median(race([floor])[0]) }) },
  ...OURS.flatMap(([name, atMost, build]) => {
    const run = () => ratio(build(require('tickmark')), floor);
    return aloneAndCrowded({ name, unit: '× floor', atMost, run });
  }),
  ...aloneAndCrowded({
    name: "tracker.add, against trakr's",
    unit: '× as fast',
    atLeast: 5,
    run: addAgainstTrakr,
  }),
  ...Object.entries(PEERS).map(([name, build]) => ({
    name: `peer: ${name}`,
    unit: '× floor',
    run() {
      // The floor goes first, as the garbage that a peer piles up would slow it down.
      const bare = median(race([floor])[0]);
      const ns = median(race([build()], { n: 100_000, rounds: 11 })[0]);
      return against(ns, bare, 'ns');
    },
  })),
];
