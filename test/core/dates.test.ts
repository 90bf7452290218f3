import { expect, test, vi } from 'vitest';
import { producer } from '../../src/export/otel.js';
import { snapshot, timer, Tracer } from '../../src/on.js';
import { app } from '../support/app.js';
import { freezeClock } from '../support/clock.js';

const HOUR = 3_600_000;

test('after the wall clock steps, dates follow it, and a total keeps its start', async () => {
  const clock = freezeClock(5000);
  const date = vi.spyOn(Date, 'now').mockReturnValue(1e12);
  const point = async () =>
    (await producer().collect()).resourceMetrics.scopeMetrics[0].metrics[0].dataPoints[0];
  timer.reset();
  timer.count('hits');
  expect(await point()).toMatchObject({ startTime: [1e9, 0], endTime: [1e9, 0] });

  clock.advance(1000);
  date.mockReturnValue(1e12 + HOUR);
  const tracer = new Tracer();
  tracer.enable({ capacity: 1 });
  tracer.instant('awake');
  tracer.disable();
  const { traceEvents, otherData } = tracer.toJSON();
  expect(otherData.epoch + traceEvents.at(-1).ts / 1000).toBeCloseTo(1e12 + HOUR, 1);
  expect(await point()).toMatchObject({ startTime: [1e9, 0], endTime: [1e9 + 3600, 0] });
  expect(snapshot().end).toBeCloseTo(1e12 + HOUR, 1);
});

test("a worker's figures begin with the worker, and leave the process's start-up out", () => {
  const { stdout } = app({
    'main.cjs': `const { Worker, isMainThread, workerData } = require('worker_threads');
      if (isMainThread) setTimeout(() => new Worker(__filename, { workerData: performance.now() }), 100);
      else {
        const { monitor, snapshot } = require('tickmark/on');
        monitor().stop();
        const { duration, rows } = snapshot();
        console.log(duration > 0, duration <= performance.now() - workerData, rows.some((it) => it.name.startsWith('start-up')));
      }`,
  }).node(['main.cjs']);
  expect(stdout).toBe('true true false\n');
});
