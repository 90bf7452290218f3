import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatDuration } from '../../src/format/duration.js';
import { expectWithin } from '../support/numbers.js';

test.each([
  [0, '0 ns'],
  [0.000412, '412 ns'],
  [0.0009996, '1.00 µs'],
  [3.2, '3.20 ms'],
  [9.996, '10.0 ms'],
  [120, '120 ms'],
  [59_949, '59.9 s'],
  [59_990, '1m 0s'],
  [72_000, '1m 12s'],
  [3_599_900, '1h 0m'],
  [90_000_000, '1d 1h'],
])('%d ms is %s', (ms, text) => {
  expect(formatDuration(ms)).toBe(text);
});

test('a duration reads back within its rounding', () => {
  const ms = { ns: 1e-6, µs: 1e-3, ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5 };
  fc.assert(
    fc.property(fc.integer({ min: -6000, max: 9000 }), (exponent) => {
      const duration = 10 ** (exponent / 1000);
      const parts = [...formatDuration(duration).matchAll(/([\d.]+) ?([a-zµ]+)/g)];
      expectWithin(
        parts.reduce((sum, [, n, unit]) => sum + n * ms[unit], 0),
        duration,
        0.021,
      );
    }),
  );
});
