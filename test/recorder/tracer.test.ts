import { expect, test } from 'vitest';
import { clock } from '../../src/core/clock.js';
import { Random } from '../../src/recorder/random.js';
import { Span } from '../../src/recorder/spans/span.js';
import { StackTracer } from '../../src/recorder/spans/tracer.js';
import { freezeClock } from '../support/clock.js';

/** Makes calls of a millisecond each, under 500 names, and returns the part of the time that traces took. */
function traceCalls(calls, traceMs, seed) {
  const time = freezeClock();
  let traced = 0;
  const turn = { number: 0 };
  const root = new Span(undefined, { scope: '', name: '' }, clock);
  const takeTrace = () => void (time.advance(traceMs), (traced += traceMs));
  const tracer = new StackTracer(root, takeTrace, { turn }, new Random(seed));
  tracer.keep(true);
  let weights = 0;
  for (let i = 0; i < calls; i++) {
    const span = new Span(undefined, { scope: '', name: 'a' }, clock, root);
    tracer.choose(span, root, i % 500, time.now());
    weights += span.tracing?.weight ?? 0;
    for (let awaits = 0; awaits < 9 && span.tracing; awaits++)
      tracer.forCallback(span.tracing, span);
    turn.number++;
    time.advance(1);
  }
  return { share: traced / (traced + calls), weights };
}

test('slow stack traces take about a hundredth of the time, and their weights still add up', () => {
  const calls = 300_000;
  const runs = Array.from({ length: 20 }, (_, seed) => traceCalls(calls, 0.5, seed * 7919));
  for (const { share } of runs) expect(share).toBeCloseTo(0.0107, 3);
  // Some 600 calls of a run are traced, so its error is about 4%, and that of the mean 1%.
  const errors = runs.map(({ weights }) => weights / calls - 1);
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.12);
  expect(Math.abs(errors.reduce((a, b) => a + b) / errors.length)).toBeLessThan(0.02);
});

test('quick ones are taken for all the first calls of a span', () => {
  const { share, weights } = traceCalls(10_000, 0.0001);
  expect([share, weights]).toEqual([expect.closeTo(0.001, 5), 10_000]);
});

test('a frequent span that has used up the budget leaves a rare one its traces', () => {
  const time = freezeClock();
  const root = new Span(undefined, { scope: '', name: '' }, clock);
  const tracer = new StackTracer(root, () => void time.advance(5), { turn: { number: 0 } });
  tracer.keep(true);
  function weightOf(kind) {
    const span = new Span(undefined, { scope: '', name: 'a' }, clock, root);
    tracer.choose(span, root, kind, time.now());
    return span.tracing?.weight;
  }
  for (let i = 0; i < 100_000; i++) weightOf('frequent');
  expect(Array.from({ length: 10 }, () => weightOf('rare'))).toEqual(Array(10).fill(1));
});
