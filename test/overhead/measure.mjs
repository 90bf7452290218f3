// How the suites measure. None of it uses tickmark.

import { createRequire } from 'node:module';

export const require = createRequire(import.meta.url);

const clock = performance;

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function milliseconds(work) {
  const begin = clock.now();
  work();
  return clock.now() - begin;
}

/** Two bare readings of the clock and a subtraction, through a reference taken once. */
export function floor(n) {
  let total = 0;
  for (let i = 0; i < n; i++) {
    const begin = clock.now();
    total += clock.now() - begin;
  }
  return total;
}

/**
 * Runs loops in turn, `n` iterations each, and returns each one's nanoseconds an iteration for
 * every round. A round is long enough to hold many folds and collections.
 */
export function race(loops, { n = 400_000, rounds = 21 } = {}) {
  for (let i = 0; i < 100; i++) for (const loop of loops) loop(Math.ceil(n / 100));
  const results = loops.map(() => []);
  for (let round = 0; round < rounds; round++) {
    loops.forEach((loop, i) => results[i].push((milliseconds(() => loop(n)) * 1e6) / n));
  }
  return results;
}

/** `race`, for loops that return promises. */
export async function raceAsync(loops, { n, rounds }) {
  for (let i = 0; i < 100; i++) for (const loop of loops) await loop(Math.ceil(n / 100));
  const results = loops.map(() => []);
  for (let round = 0; round < rounds; round++) {
    for (const [i, loop] of loops.entries()) {
      const begin = clock.now();
      await loop(n);
      results[i].push(((clock.now() - begin) * 1e6) / n);
    }
  }
  return results;
}

/** One time divided by another, as a case's result. */
export const against = (ours, theirs, unit) => ({
  value: ours / theirs,
  detail: `${ours.toFixed(1)} ${unit} against ${theirs.toFixed(1)} ${unit}`,
});

/** The same for times that were taken in turn: the median of each round's ratio. */
export const againstByRound = (ours, theirs, unit) => ({
  ...against(median(ours), median(theirs), unit),
  value: median(ours.map((time, round) => time / theirs[round])),
});

/** The median, over the rounds, of one loop's time divided by another's. */
export function ratio(loop, baseline, options) {
  const [ours, theirs] = race([loop, baseline], options);
  return againstByRound(ours, theirs, 'ns');
}

/** Bytes in use, on the heap and in buffers, once the garbage is gone. */
export function memoryInUse() {
  for (let i = 0; i < 3; i++) globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** Puts every instrument to work first, so that shared code has seen all of its callers. */
function crowd() {
  const { akuku, BlockTimer, Tick, Timer, timer, Tracker } = require('tickmark');
  const tracker = Tracker.create({ name: 'crowd' });
  const small = Timer.create({ buf: new Uint8Array(900) });
  const blocks = new BlockTimer();
  const db = akuku('crowd db');
  const wrapped = [timer.wrap('a', (x) => x), timer.wrap('b', (x, y) => ({ x, y }))];
  const names = Array.from({ length: 300 }, (_, i) => `crowd ${i}`);
  for (let i = 0; i < 100_000; i++) {
    tracker.add(names[i % 300], i % 1000 ? i - 500 : NaN);
    tracker.count('turns');
    timer.time(names[i % 7])(i);
    small.measure('measured', () => i);
    wrapped[i % 2](i, i);
    db.start()();
    Tick.wrap(names[i % 3], () => i);
    blocks.start('sequential').start('parallel', i).start('parallel', 'other');
    blocks.stop('parallel', i).stop('parallel', 'other').stop('sequential');
  }
}

/** A case on its own, and again in a process that has used every instrument. */
export const aloneAndCrowded = (it) => [
  it,
  { ...it, name: `${it.name} (crowded)`, run: () => (crowd(), it.run()) },
];
