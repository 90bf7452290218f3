import { expect, test } from 'vitest';
import { clock } from '../../src/core/clock.js';
import { Span } from '../../src/recorder/spans/span.js';
import { StackTracer } from '../../src/recorder/spans/tracer.js';
import { freezeClock } from '../support/clock.js';

/** Makes calls of a millisecond each, under 500 names, and returns the part of the time that traces took. */
function traceCalls(calls, traceMs) {
  const time = freezeClock();
  let traced = 0;
  const turn = { number: 0 };
  const root = new Span(undefined, { scope: '', name: '' }, clock);
  const tracer = new StackTracer(root, () => void (time.advance(traceMs), (traced += traceMs)), {
    turn,
  });
  tracer.keep(true);
  let weights = 0;
  for (let i = 0; i < calls; i++) {
    const span = new Span(undefined, { scope: '', name: 'a' }, clock, root);
    tracer.choose(span, root, i % 500, clock.now());
    weights += span.tracing?.weight ?? 0;
    for (let awaits = 0; awaits < 9 && span.tracing; awaits++)
      tracer.forCallback(span.tracing, span);
    turn.number++;
    time.advance(1);
  }
  return { share: traced / (traced + calls), weights };
}

test('slow stack traces take about a hundredth of the time, and their weights still add up', () => {
  const { share, weights } = traceCalls(300_000, 0.5);
  expect(share).toBeGreaterThan(0.005);
  expect(share).toBeLessThan(0.012);
  expect(weights / 300_000).toBeCloseTo(1, 0);
});

test('quick ones are taken for all the first calls of a span', () => {
  const { share, weights } = traceCalls(10_000, 0.0001);
  expect([share, weights]).toEqual([expect.closeTo(0.001, 5), 10_000]);
});
