import { expect, test } from 'vitest';
import * as off from '../../src/off.js';
import * as on from '../../src/on.js';
import { app } from '../support/app.js';
import { offBundleBytes } from '../support/off-bundle.mjs';

test('both sides have the same exports, and the same Stats', () => {
  expect(Object.keys(off).sort()).toEqual(Object.keys(on).sort());
  expect(off.Stats).toBe(on.Stats);
});

test.each([
  ['on', on],
  ['off', off],
])('the application gets the same values: %s', (_, side) => {
  const { akuku, BlockTimer, Tick, timer } = side;
  const blocks = BlockTimer.create();
  expect([
    timer.time('x')(1),
    timer.measure('x', () => 2),
    timer.wrap((n) => n + 1)(2),
    timer.wrap('x', (n) => n + 1)(3),
    Tick.wrap((done) => (done(), 5)),
    akuku('x').start((n) => n)(6),
    akuku('x').next((n) => n)(7),
    akuku('x').start()(),
    akuku('x').start(null, 2)(),
    timer.counter('x')(),
    timer.span('x')[Symbol.dispose](),
    blocks.start('x').stop('x') === blocks,
  ]).toEqual([1, 2, 3, 4, 5, 6, 7, undefined, undefined, undefined, undefined, true]);
  expect(timer.wrapAll({ eight: () => 8 }).eight()).toBe(8);
});

test('off, every figure is empty', () => {
  const tracker = off.Tracker.create({ name: 'x' });
  tracker.add('x', 1);
  tracker.count('x');
  expect([tracker.stats().size, tracker.counters.size, off.timers.anyName.mean()]).toEqual([
    0, 0, 0,
  ]);
  expect([off.report(), off.report({ format: 'json' })]).toEqual(['', '[]']);
  expect(off.akuku('x').toObject()).toEqual({
    active: [0, 0],
    counter: 0,
    activeNow: false,
    counters: {},
  });
});

test('off, nothing is printed, written or listened to', () => {
  const quiet = app({
    'main.cjs': `
      const state = () => String([process.eventNames(), Reflect.ownKeys(globalThis)].flat().map(String));
      const before = state();
      const { akuku, BlockTimer, dump, timer, timers } = require('tickmark');
      dump(), timer.dump(), akuku('x').dump(), new BlockTimer().log().dump(), timers.x.printResults();
      process.exitCode = state() === before ? 0 : 1;`,
  });
  const env = { AKUKU_TRACE: 'trace.json', AKUKU_OUT: 'out', AKUKU_SIGNAL: 'SIGUSR2' };
  expect(quiet.node(['main.cjs'], env)).toMatchObject({ status: 0, stdout: '', stderr: '' });
  expect(quiet.list()).toEqual(['main.cjs']);
});

test('`tickmark/off` is under 2.5 kB, minified and gzipped', () => {
  expect(offBundleBytes()).toBeLessThan(2500);
});
