import { expect } from 'vitest';

/** A seeded stand-in for `Math.random`: a 32-bit counter, scrambled. */
export function seededRandom(seed) {
  return () => {
    let bits = (seed = (seed + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };
}

export function expectWithin(actual, expected, fraction) {
  const message = `${actual} is not within ${fraction} of ${expected}`;
  expect(Math.abs(actual - expected), message).toBeLessThanOrEqual(Math.abs(expected) * fraction);
}

export const PERCENTILES = ['p50', 'p90', 'p95', 'p99', 'p999'];

export const range = (length) => Array.from({ length }, (_, i) => i);
