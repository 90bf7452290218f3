import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { benchmark } from '../../src/bench/index.js';
import { run } from '../support/app.js';
import { freezeClock } from '../support/clock.js';

test('the result is in nanoseconds, converts, prints and cannot be changed', () => {
  const clock = freezeClock();
  const result = benchmark(() => clock.advance(2.5), null, 100);
  expect({ ...result }).toEqual({ mean: 2.5e6, error: 0, min: 2.5e6, max: 2.5e6, count: 34 });
  expect([result.nanoseconds(), result.microseconds(), result.milliseconds(1)]).toEqual([
    2.5e6, 2500, 2.5,
  ]);
  expect([result.seconds(4), result.hz(), result.sd()]).toEqual([0.0025, 400, 0]);
  expect(inspect(result)).toBe('400 ops/sec ±0% (34 samples)');
  expect(result.toString('microseconds')).toBe('2,500μs ±0% (34 samples)');
  expect(Object.isFrozen(result)).toBe(true);
});

test('setup runs before every call, untimed, and there are at least ten', () => {
  const clock = freezeClock();
  let ready = false;
  const setup = () => ((ready = true), clock.advance(100));
  const subject = () => {
    expect(ready).toBe(true);
    ready = false;
    clock.advance(1);
  };
  expect(benchmark(subject, setup, 0)).toMatchObject({ mean: 1e6, count: 10 });
});

test('a subject or a setup that declares a callback makes it a promise', async () => {
  const clock = freezeClock();
  const later = (ms) => (done) => setImmediate(() => done(null, clock.advance(ms)));
  expect((await benchmark(later(2), later(50), 10)).mean).toBe(2e6);
  expect((await benchmark(() => clock.advance(3), later(50), 10)).mean).toBe(3e6);
});

test('callbacks that come at once do not overflow the stack', async () => {
  const clock = freezeClock();
  const { mean } = await benchmark((done) => done(clock.advance(2 ** -17)), null, 8);
  expect(mean).toBe(2 ** -17 * 1e6);
});

test('errors are passed on', async () => {
  expect(() => benchmark(() => JSON.parse('{'))).toThrow(SyntaxError);
  await expect(benchmark((done) => done(new Error('late')))).rejects.toThrow('late');
  expect(() => benchmark('code')).toThrow('subject must be a function');
});

test('a callback that never comes is an error, not a silent exit', () => {
  const { status, stderr } = run(`import { benchmark } from 'tickmark/bench';
    benchmark((done) => {});`);
  expect([status, stderr]).toEqual([1, expect.stringContaining('the callback was never called')]);
});

test('a function of a few nanoseconds gets a number', () => {
  expect(benchmark(Math.random, null, 30).mean).toBeGreaterThan(0);
});
