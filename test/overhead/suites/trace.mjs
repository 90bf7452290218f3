// What tracing costs, while recording and when saving.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  against,
  aloneAndCrowded,
  floor,
  median,
  milliseconds,
  race,
  ratio,
  require,
} from '../measure.mjs';

const spans = (timer) => (n) => {
  for (let i = 0; i < n; i++) timer.time('x')(i);
};

function intoRing() {
  const { timer, TRACER } = require('tickmark');
  TRACER.enable({ userTiming: false });
  return ratio(spans(timer), floor);
}

/** A tracer with `count` spans, of which `atOnce` are open at any time and none nests. */
function tracerWith(count, atOnce) {
  const { timer, Tracer } = require('tickmark');
  const tracer = new Tracer();
  tracer.enable({ userTiming: false });
  const open = [];
  for (let i = 0; i < count + atOnce; i++) {
    open[i % atOnce]?.();
    if (i < count) open[i % atOnce] = timer.time('request');
  }
  tracer.disable();
  return tracer;
}

const medianOfThree = (work) => median([1, 2, 3].map(() => milliseconds(work)));

function saveTime(tracer) {
  const directory = mkdtempSync(join(tmpdir(), 'tickmark-bench-'));
  const ms = medianOfThree(() => tracer.save(join(directory, 'trace.json')));
  rmSync(directory, { recursive: true });
  return ms;
}

export const cases = [
  ...aloneAndCrowded({ name: 'a span into the ring', unit: '× floor', atMost: 1.5, run: intoRing }),
  {
    name: 'a span with User Timing',
    unit: "× trakr's",
    atMost: 1,
    run() {
      // One after the other, as each would clear or scan the other's entries.
      const cost = ({ Timer }) => {
        const timer = Timer.create({ trace: true });
        timer.start();
        return median(race([spans(timer)], { n: 20_000, rounds: 15 })[0]);
      };
      return against(cost(require('tickmark')), cost(require('trakr')), 'ns');
    },
  },
  {
    name: 'User Timing, the last of a million spans',
    unit: '× the first',
    run() {
      const timer = require('tickmark').Timer.create({ trace: true });
      const [costs] = race([spans(timer)], { n: 20_000, rounds: 50 });
      return { value: median(costs.slice(-10)) / median(costs.slice(0, 10)) };
    },
  },
  ...[1, 50].map((names) => ({
    name: `User Timing beside 20,000 marks, ${names} names`,
    unit: '× without',
    run() {
      const timer = require('tickmark').Timer.create({ trace: true });
      const list = Array.from({ length: names }, (_, i) => `name ${i}`);
      const loop = (n) => {
        for (let i = 0; i < n; i++) timer.time(list[i % names])(i);
      };
      const cost = () => median(race([loop], { n: 40_000, rounds: 11 })[0]);
      const without = cost();
      for (let i = 0; i < 20_000; i++) performance.mark('mine');
      return against(cost(), without, 'ns');
    },
  })),
  ...[1, 10_000].map((atOnce) => ({
    name: `saving a million spans, ${atOnce} open at once`,
    unit: '× stringify',
    atMost: 3,
    run() {
      const tracer = tracerWith(1e6, atOnce);
      const saving = saveTime(tracer);
      const events = tracer.events();
      return against(
        saving,
        medianOfThree(() => JSON.stringify(events)),
        'ms',
      );
    },
  })),
  {
    name: 'saving 4 × the spans, 10000 open at once',
    unit: '× the time',
    run: () =>
      against(saveTime(tracerWith(1e6, 10_000)), saveTime(tracerWith(250_000, 10_000)), 'ms'),
  },
];
