/** `tickmark/otel`: the registry for an OpenTelemetry SDK. Only the SDK's types are used. */

import type {
  DataPoint,
  MetricData,
  MetricProducer,
  ResourceMetrics,
} from '@opentelemetry/sdk-metrics';
import { clock } from '../core/clock.js';
import { dateOf } from '../core/dates.js';
import { toHrTime } from '../format/duration.js';
import { checkOptions } from '../input/checks.js';
import { checkBuckets, collectMetrics, type Metric, type Point } from './metrics.js';

export interface ProducerOptions {
  /** The histograms' upper bounds, in seconds. Use the same on every machine. */
  buckets?: number[];
}

// Members of the SDK's enums.
const CUMULATIVE = 1;
const DOUBLE = 1;
const HISTOGRAM = 0;
const SUM = 3;

/** A reader puts its own SDK's resource in the place of this one. */
const NO_RESOURCE: ResourceMetrics['resource'] = {
  attributes: {},
  merge: (other) => other ?? NO_RESOURCE,
  getRawAttributes: () => [],
};

/** For a metric reader's option `metricProducers`. */
export function producer(options: ProducerOptions = {}): MetricProducer {
  checkOptions(options);
  const bounds = checkBuckets(options.buckets);
  return {
    async collect() {
      const now = dateOf(clock.now());
      const metrics = collectMetrics(bounds).map((metric) => metricData(metric, now));
      const scopeMetrics = metrics.length > 0 ? [{ scope: { name: 'tickmark' }, metrics }] : [];
      return { resourceMetrics: { resource: NO_RESOURCE, scopeMetrics }, errors: [] };
    },
  };
}

function metricData(metric: Metric, now: number): MetricData {
  const isCounter = metric.type === 'counter';
  const common = {
    aggregationTemporality: CUMULATIVE,
    descriptor: {
      name: `tickmark.${metric.name}`,
      description: metric.help,
      unit: !isCounter && metric.inSeconds ? 's' : '',
      valueType: DOUBLE,
      // Exporters for version 1 of the SDK read this.
      type: isCounter ? 'COUNTER' : 'HISTOGRAM',
    },
  };
  const dataPoint = <Value>(
    { labels, startDate }: Point<unknown>,
    value: Value,
  ): DataPoint<Value> => ({
    attributes: labels,
    startTime: toHrTime(Math.min(startDate, now)),
    endTime: toHrTime(now),
    value,
  });

  if (isCounter) {
    const dataPoints = metric.points.map((point) => dataPoint(point, point.value));
    return { ...common, dataPointType: SUM, isMonotonic: true, dataPoints };
  }
  const dataPoints = metric.points.map((point) => {
    const { count, sum, min, max, counts } = point.value;
    const buckets = { boundaries: metric.bounds, counts };
    return dataPoint(point, { count, sum, ...(count > 0 && { min, max }), buckets });
  });
  return { ...common, dataPointType: HISTOGRAM, dataPoints };
}
