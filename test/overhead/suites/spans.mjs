// What a span costs, against trakr. Run this after every change to the path of a span.
//
// A case is the body of a loop, in which `name` and `fn` take turns among the names, each with a
// function of its own. Every loop is compiled from its text, so that V8 optimises it by itself.

import { aloneAndCrowded, median, race, raceAsync, require } from '../measure.mjs';

const ROUNDS = { n: 100_000, rounds: 25 };
const AsyncFunction = (async () => {}).constructor;

/** Returns the function that builds loops for this many names. `each` gives a name's `it`. */
function loopsFor(count, isAsync = false) {
  const Compiled = isAsync ? AsyncFunction : Function;
  const names = Array.from({ length: count }, (_, i) => `name ${i}`);
  const fns = names.map((_, i) => new Compiled('x', `return (x | 0) + ${i}`));
  return (body, scope = {}, each = () => {}) => {
    const all = { ...scope, names, fns, its: names.map((name, i) => each(name, fns[i])) };
    const source = `const { ${Object.keys(all)} } = all;
      return ${isAsync ? 'async ' : ''}(n) => {
        for (let i = 0; i < n; i++) {
          const at = ${count > 1 ? `i % ${count}` : 0}, name = names[at], fn = fns[at], it = its[at];
          ${body}
        }
      };`;
    return new Function('all', source)(all);
  };
}

const trakrsBuffer = () => Buffer.alloc(9 * ROUNDS.n * (ROUNDS.rounds + 2));

function trakrsTimer() {
  const timer = require('trakr').Timer.create({ buf: trakrsBuffer() });
  timer.start();
  return timer;
}

const ours = () => ({ ...require('tickmark'), blocks: new (require('tickmark').BlockTimer)() });
const wrapped = (name, fn) => require('tickmark').timer.wrap(name, fn);
const ratioOf = (times, others) => median(times.map((ns, round) => ns / others[round]));

/** What ours costs above the floor, as a part of what trakr's `time` does. */
function aboveTheFloor(count, body, each) {
  const loop = loopsFor(count);
  const [mine, theirs, bare] = race(
    [
      loop(body, ours(), each),
      loop('timer.time(name)(fn(i))', { timer: trakrsTimer() }),
      loop('const begin = clock.now(); fn(i); if (clock.now() < begin) throw i', {
        clock: performance,
      }),
    ],
    ROUNDS,
  );
  const floors = (times) => ratioOf(times, bare).toFixed(2);
  return {
    value: median(mine.map((ns, round) => (ns - bare[round]) / (theirs[round] - bare[round]))),
    detail: `${floors(mine)} floors against ${floors(theirs)}, of ${median(bare).toFixed(0)} ns`,
  };
}

function add(count) {
  const loop = loopsFor(count);
  const values = Float64Array.from({ length: 1024 }, () => 10 ** (3 * Math.random()));
  const trackers = [
    require('tickmark').Tracker.create(),
    require('trakr').Tracker.create({ buf: trakrsBuffer() }),
  ];
  const [mine, theirs] = race(
    trackers.map((tracker) => loop('tracker.add(name, values[i & 1023])', { tracker, values })),
    ROUNDS,
  );
  return {
    value: ratioOf(theirs, mine),
    detail: `${median(mine).toFixed(1)} ns against ${median(theirs).toFixed(1)} ns`,
  };
}

/** Against trakr in an async function around the call, and in the caller's own code. */
async function awaited(count, body, each) {
  const loop = loopsFor(count, true);
  const timed = 'const end = timer.time(name); try { return await fn(i); } finally { end(); }';
  const around = new AsyncFunction('timer', 'name', 'fn', 'i', timed);
  const [mine, theirs, inline] = await raceAsync(
    [
      loop(body, ours(), each),
      loop('await around(timer, name, fn, i)', { around, timer: trakrsTimer() }),
      loop(timed.replace('return ', ''), { timer: trakrsTimer() }),
    ],
    { ...ROUNDS, n: ROUNDS.n / 4 },
  );
  return {
    value: ratioOf(mine, theirs),
    detail: `${median(mine).toFixed(0)} ns; ${ratioOf(mine, inline).toFixed(2)} × trakr's in the caller`,
  };
}

const akukuOf = (name) => require('tickmark').akuku(name);

// prettier-ignore
const CASES = [
  ['time', { atMost: 0.4 }, aboveTheFloor, 'timer.time(name)(fn(i))'],
  ['wrap', { atMost: 0.4 }, aboveTheFloor, 'it(i)', wrapped],
  ['measure', { atMost: 0.4 }, aboveTheFloor, 'timer.measure(name, fn)'],
  ['akuku', { atMost: 0.4 }, aboveTheFloor, 'it.start(); fn(i); it.stop()', akukuOf],
  ['Tick', { atMost: 0.6 }, aboveTheFloor, 'const tick = new Tick(name); tick.start(); fn(i); tick.stop()'],
  ['BlockTimer', { atMost: 0.6 }, aboveTheFloor, 'blocks.start(name); fn(i); blocks.stop(name)'],
  ['BlockTimer by id', { atMost: 0.6 }, aboveTheFloor, 'blocks.start(name, i); fn(i); blocks.stop(name, i)'],
  ['tracker.add', { atLeast: 2, unit: '× as fast' }, add],
  ['async wrap', { atMost: 1 }, awaited, 'await it(i)', wrapped],
  ['async measure', { atMost: 1 }, awaited, 'await timer.measure(name, fn)'],
  ['async measure of an arrow', { atMost: 1.1 }, awaited, 'await timer.measure(name, () => fn(i))'],
];

export const cases = CASES.flatMap(([name, target, measure, ...details]) =>
  [1, 50].flatMap((count) =>
    aloneAndCrowded({
      name: `${name}, ${count === 1 ? '1 name' : `${count} names`}`,
      unit: "× trakr's",
      ...target,
      run: () => measure(count, ...details),
    }),
  ),
);
