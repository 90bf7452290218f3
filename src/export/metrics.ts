/** The registry as metrics, in the terms that Prometheus and OpenTelemetry have in common. */

import { escapeSurrogates } from '../format/text.js';
import { invalid } from '../input/errors.js';
import type { Tally } from './tally.js';
import { ownTallies } from './totals.js';

/** Upper bounds in seconds. They are fixed, so that the histograms of many machines add up. */
// prettier-ignore
const DEFAULT_BUCKETS = [
  0.00001, 0.000025, 0.00005, 0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005,
  0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10,
];
const MAX_BUCKETS = 1000;

export interface Distribution {
  count: number;
  sum: number;
  min: number;
  max: number;
  /** The values in each bucket, and then those above the last bound. */
  counts: number[];
}

export interface Point<Value> {
  labels: Record<string, string>;
  startDate: number;
  value: Value;
}

interface Named {
  name: string;
  help: string;
}

export type Metric =
  | (Named & { type: 'counter'; points: Point<number>[] })
  | (Named & {
      type: 'distribution';
      inSeconds: boolean;
      bounds: number[];
      points: Point<Distribution>[];
    });

export function checkBuckets(buckets: number[] = DEFAULT_BUCKETS): number[] {
  if (!Array.isArray(buckets) || buckets.length === 0 || buckets.length > MAX_BUCKETS) {
    throw invalid('buckets', `an array of 1 to ${MAX_BUCKETS} bounds in seconds`, buckets);
  }
  for (const [i, bound] of buckets.entries()) {
    if (
      !Number.isFinite(bound * 1000) ||
      typeof bound !== 'number' ||
      !(i ? bound > buckets[i - 1] : bound >= 0)
    ) {
      throw invalid(
        `buckets[${i}]`,
        i ? 'a finite number above the one before' : 'a finite number from 0 up',
        bound,
      );
    }
  }
  return [...buckets];
}

/** The metrics that have any points. */
export function collectMetrics(bounds: number[], all = ownTallies(bounds)): Metric[] {
  function points<Value>(valueOf: (total: Tally) => Value | false, byKind = false): Point<Value>[] {
    return all.flatMap((total) => {
      const { kind, startDate } = total;
      const [scope, name] = [total.scope, total.name].map(escapeSurrogates);
      const value = valueOf(total);
      const labels: Point<Value>['labels'] = byKind ? { scope, name, kind } : { scope, name };
      return value === false ? [] : { labels, startDate, value };
    });
  }
  const counter = (
    name: string,
    help: string,
    of: (total: Tally) => number | false,
    byKind?: boolean,
  ): Metric => ({
    type: 'counter',
    name,
    help,
    points: points(of, byKind),
  });

  const metrics: Metric[] = [
    {
      type: 'distribution',
      name: 'duration',
      help: 'Time spent in spans.',
      inSeconds: true,
      bounds,
      points: points((it) => it.kind === 'time' && distribution(it, 1000)),
    },
    {
      type: 'distribution',
      name: 'value',
      help: 'Values added to distributions, in their own units.',
      inSeconds: false,
      bounds: [],
      points: points((it) => it.kind === 'value' && distribution(it, 1)),
    },
    counter('events', 'Steps up of counters.', (it) => it.kind === 'count' && it.rise),
    counter(
      'decrements',
      'Steps down of counters.',
      (it) => it.kind === 'count' && (it.fall || false),
    ),
    counter('rejected', 'Values that were not finite numbers.', (it) => it.rejected || false, true),
    counter(
      'dropped',
      'Spans given up unfinished.',
      (it) => it.kind === 'time' && (it.dropped || false),
    ),
    counter(
      'estimated',
      'Calls not timed on their own.',
      (it) => it.kind === 'time' && (it.estimated || false),
    ),
  ];
  return metrics.filter((metric) => metric.points.length > 0);
}

function distribution({ count, sum, min, max, counts }: Tally, perUnit: number): Distribution {
  return { count, sum: sum / perUnit, min: min / perUnit, max: max / perUnit, counts };
}
