// The call tree.

import { against, floor, median, memoryInUse, ratio, require } from '../measure.mjs';
import { otelTracer } from '../otel.mjs';

const env = { AKUKU_TREE: '1' };
const nothing = () => {};

const measured =
  ({ timer } = require('tickmark')) =>
  (n) =>
    timer.measure('outer', () => {
      for (let i = 0; i < n; i++) timer.measure('inner', nothing);
    });

const timed =
  ({ timer } = require('tickmark')) =>
  (n) => {
    const end = timer.time('outer');
    for (let i = 0; i < n; i++) timer.time('inner')(i);
    end();
  };

function againstOtel() {
  const tracer = otelTracer();
  const end = (span) => span.end();
  const theirs = (n) =>
    tracer.startActiveSpan('outer', (outer) => {
      for (let i = 0; i < n; i++) tracer.startActiveSpan('inner', end);
      outer.end();
    });
  const { value, detail } = ratio(measured(), theirs, { n: 30_000 });
  return { value: 1 / value, detail };
}

async function costOfAwait() {
  const { callTree, timer } = require('tickmark');
  async function awaits() {
    const begin = performance.now();
    for (let i = 0; i < 1e5; i++) await i;
    return (performance.now() - begin) * 10;
  }
  async function typical() {
    const times = [];
    while (times.length < 15) times.push(await timer.measure('awaits', awaits));
    return median(times);
  }
  const without = await typical();
  callTree();
  const within = await typical();
  return { ...against(within, without, 'ns'), value: within - without };
}

export const cases = [
  {
    name: 'a nested measure',
    unit: '× floor',
    atMost: 3.5,
    env,
    run: () => ratio(measured(), floor),
  },
  {
    name: 'a measure that is a root',
    unit: '× floor',
    atMost: 5,
    env,
    run() {
      const { timer } = require('tickmark');
      return ratio((n) => {
        for (let i = 0; i < n; i++) timer.measure('root', nothing);
      }, floor);
    },
  },
  { name: 'a nested time', unit: '× floor', atMost: 3.5, env, run: () => ratio(timed(), floor) },
  {
    name: "against OpenTelemetry's active span",
    unit: '× as fast',
    atLeast: 5,
    env,
    run: againstOtel,
  },
  { name: 'added to an await', unit: 'ns', run: costOfAwait },
  {
    name: 'growth from 1 to 10 million spans',
    unit: 'MB',
    atMost: 1,
    env,
    run() {
      const spans = measured();
      spans(1e6);
      const before = memoryInUse();
      spans(9e6);
      return { value: (memoryInUse() - before) / 1e6 };
    },
  },
];
