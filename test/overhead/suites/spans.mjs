// What a span costs, in floors and against trakr. Each loop is written out, so that V8 compiles it by itself.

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

function trakrsTimer() {
  const timer = require('trakr').Timer.create({ buf: Buffer.alloc(9 * 1e7) });
  timer.start();
  return timer;
}

// prettier-ignore
const TRAKRS = {
  one: (timer = trakrsTimer()) => (n) => {
    for (let i = 0; i < n; i++) timer.time('x')(i);
  },
  fifty: (timer = trakrsTimer()) => (n) => {
    for (let i = 0; i < n; i++) timer.time(NAMES[i % 50])(i);
  },
};

// prettier-ignore
const AGAINST_TRAKR = [
  ["timer.time('x')(v)", TRAKRS.one, ({ timer }) => timeOneName(timer)],
  ['wrapped call', TRAKRS.one, ({ timer }) => callWrapped(timer.wrap('x', (x) => x + 1))],
  ['akuku start and stop', TRAKRS.one, ({ akuku }, tm = akuku('db')) => (n) => {
    for (let i = 0; i < n; i++) {
      tm.start();
      tm.stop();
    }
  }],
  ['timer.time, 50 names in turn', TRAKRS.fifty, ({ timer }) => (n) => {
    for (let i = 0; i < n; i++) timer.time(NAMES[i % 50])(i);
  }],
  ['wrapped call, 50 names in turn', TRAKRS.fifty, ({ timer }, all = NAMES.map((name) => timer.wrap(name, (x) => x + 1))) => (n) => {
    for (let i = 0; i < n; i++) all[i % 50](i);
  }],
  ['akuku, 50 names in turn', TRAKRS.fifty, ({ akuku }, all = NAMES.map((name) => akuku(name))) => (n) => {
    for (let i = 0; i < n; i++) {
      const tm = all[i % 50];
      tm.start();
      tm.stop();
    }
  }],
];

/** What ours costs above the floor, as a part of what theirs does. */
function aboveTheFloor(loop, peer) {
  const [ours, theirs, bare] = race([loop, peer, floor], { n: 200_000, rounds: 41 });
  const floors = (times) => median(times.map((ns, round) => ns / bare[round])).toFixed(2);
  return {
    value: median(ours.map((ns, round) => (ns - bare[round]) / (theirs[round] - bare[round]))),
    detail: `${floors(ours)} floors against ${floors(theirs)}, of ${median(bare).toFixed(0)} ns`,
  };
}

// prettier-ignore
const IN_FLOORS = [
  ['timer.time, 50 names at random', undefined, ({ timer }) => (n) => {
    for (let i = 0; i < n; i++) timer.time(SHUFFLED[i & 4095])(i);
  }],
  ['timer.time, within a span of its name', undefined, ({ timer }) => (timer.time('x'), timeOneName(timer))],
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
  ...AGAINST_TRAKR.flatMap(([name, peer, build]) => {
    const run = () => aboveTheFloor(build(require('tickmark')), peer());
    return aloneAndCrowded({ name, unit: "× trakr's", atMost: 0.5, run });
  }),
  ...IN_FLOORS.flatMap(([name, atMost, build]) => {
    const run = () => ratio(build(require('tickmark')), floor);
    return aloneAndCrowded({ name, unit: '× floor', atMost, run });
  }),
  ...aloneAndCrowded({
    name: "tracker.add, against trakr's",
    unit: '× as fast',
    atLeast: parseInt(process.versions.node) === 20 ? 4 : 3,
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
