import { PrometheusSerializer } from '@opentelemetry/exporter-prometheus';
import {
  AggregationTemporality,
  DataPointType,
  MeterProvider,
  MetricReader,
} from '@opentelemetry/sdk-metrics';
import { expect, test } from 'vitest';
import { producer } from '../../src/export/otel.js';
import { snapshot, timer } from '../../src/on.js';
import { freezeClock } from '../support/clock.js';

test('the SDK collects cumulative figures, and its Prometheus exporter writes them', async () => {
  const clock = freezeClock(1e6);
  const reader = new MetricReader({ metricProducers: [producer({ buckets: [0.01, 1] })] });
  new MeterProvider({ readers: [reader] }).getMeter('own').createCounter('own').add(1);
  const collect = async () => {
    for (const ms of [5, 500]) timer.time('query')(clock.advance(ms));
    timer.count('hits', 2);
    timer.add('rows', 7);
    const { resourceMetrics, errors } = await reader.collect();
    expect(errors).toEqual([]);
    return resourceMetrics;
  };
  const first = await collect();
  snapshot({ reset: true });
  const second = await collect();

  const cumulative = { aggregationTemporality: AggregationTemporality.CUMULATIVE };
  const { startTime } = first.scopeMetrics[1].metrics[0].dataPoints[0];
  expect(second.scopeMetrics[1].metrics).toMatchObject([
    {
      ...cumulative,
      dataPointType: DataPointType.HISTOGRAM,
      descriptor: { name: 'tickmark.duration', unit: 's' },
      dataPoints: [
        {
          attributes: { scope: 'app', name: 'query' },
          startTime,
          value: {
            count: 4,
            sum: 1.01,
            min: 0.005,
            max: 0.5,
            buckets: { boundaries: [0.01, 1], counts: [2, 2, 0] },
          },
        },
      ],
    },
    { descriptor: { name: 'tickmark.value' }, dataPoints: [{ value: { count: 2, sum: 14 } }] },
    {
      ...cumulative,
      dataPointType: DataPointType.SUM,
      isMonotonic: true,
      dataPoints: [{ value: 4 }],
    },
  ]);
  const text = new PrometheusSerializer().serialize(second);
  expect(text).toMatch(/tickmark_duration_bucket\{scope="app",name="query".*le="0.01"\} 2\n/);
  expect(text).toMatch(/tickmark_events_total\{scope="app",name="hits".*\} 4\n/);
});
