import { expect, test } from 'vitest';
import { akuku } from '../../src/on.js';
import { freezeClock } from '../support/clock.js';

test('each stop ends its own interval, once, and `active` is their sum', () => {
  const clock = freezeClock();
  const tm = akuku('overlap');
  const first = tm.start();
  clock.advance(1000);
  const second = tm.start(undefined, 5);
  clock.advance(250);
  first();
  first();
  expect(tm.toObject()).toEqual({ active: [1, 25e7], counter: 6, activeNow: true, counters: {} });
  clock.advance(500);
  second();
  expect(akuku('overlap').toObject()).toMatchObject({ active: [2, 0], activeNow: false });
});

test('a bare stop ends the latest open interval, and nothing if there is none', () => {
  const clock = freezeClock();
  const { start, stop, next, toObject } = akuku();
  stop();
  start();
  clock.advance(1);
  start();
  start()();
  clock.advance(2);
  stop();
  expect(toObject().active).toEqual([0, 2e6]);
  expect(next((x) => x + 1)(1)).toBe(2);
  stop();
  expect(toObject()).toMatchObject({ active: [0, 5e6], activeNow: false });
});

test('the wrapped `next` runs after the stop, with its `this`, arguments and result', () => {
  const tm = akuku();
  const next = tm.start(function (...args) {
    return [this, args, tm.toObject().activeNow];
  });
  expect(next.call('self', 1, 2)).toEqual(['self', [1, 2], false]);
});

test('120 ms prints as 120 ms, and no signal is taken', () => {
  const clock = freezeClock();
  const listeners = process.listenerCount('SIGUSR2');
  const tm = akuku('db');
  tm.start()(clock.advance(120));
  expect(tm.toString()).toBe('db: 1 call in 120 ms');
  tm.start();
  expect(tm.toString('>')).toBe('> db: 2 calls in 120 ms (1 running)');
  expect(process.listenerCount('SIGUSR2')).toBe(listeners);
});

test('counters start at 0, under any name', () => {
  const tm = akuku();
  tm.counter('idle');
  tm.counter('__proto__')(3);
  expect(Object.entries(tm.toObject().counters)).toEqual([
    ['idle', 0],
    ['__proto__', 3],
  ]);
});
