/** `tickmark/prometheus`: the registry in Prometheus's text format, version 0.0.4. */

import { escapeSurrogates } from '../format/text.js';
import { checkOptions, checkType } from '../input/checks.js';
import { invalid } from '../input/errors.js';
import { checkBuckets, collectMetrics, type Metric } from './metrics.js';

export interface PrometheusOptions {
  /** The histograms' upper bounds, in seconds. Use the same on every machine. */
  buckets?: number[];
  /** The start of every metric's name. `tickmark_` by default. */
  prefix?: string;
  /** Labels for every sample. */
  labels?: Record<string, string>;
}

/** What the handler needs of a response from `node:http` or Express. */
export interface Response {
  setHeader(name: string, value: string): unknown;
  end(body: string): unknown;
}

const IDENTIFIER = /^[a-zA-Z_]\w*$/;
const OWN_LABELS = /^(scope|name|kind|le|quantile|__.*)$/;

/** The text of a scrape. It is empty, and still valid, when nothing is recorded. */
export function metrics(options: PrometheusOptions = {}): string {
  return exposition(checked(options));
}

/** A request listener that answers every request with `metrics(options)`. */
export function handler(
  options: PrometheusOptions = {},
): (request: unknown, response: Response) => void {
  const settings = checked(options);
  return (_, response) => {
    response.setHeader('Content-Type', 'text/plain; version=0.0.4; charset=utf-8');
    response.end(exposition(settings));
  };
}

function checked(options: PrometheusOptions): Required<PrometheusOptions> {
  checkOptions(options);
  const { buckets, prefix = 'tickmark_', labels = {} } = options;
  checkType('prefix', prefix, 'string');
  if (prefix && !IDENTIFIER.test(prefix))
    throw invalid('prefix', 'the start of a metric name', prefix);
  checkOptions(labels, 'labels');
  for (const [name, value] of Object.entries(labels)) {
    if (!IDENTIFIER.test(name) || OWN_LABELS.test(name)) {
      throw invalid('a name in labels', 'a label name that tickmark does not use', name);
    }
    checkType(`labels.${name}`, value, 'string');
  }
  return { buckets: checkBuckets(buckets), prefix, labels: { ...labels } };
}

function exposition({ buckets, prefix, labels }: Required<PrometheusOptions>): string {
  return collectMetrics(buckets)
    .map((metric) => family(metric, prefix, labels))
    .join('');
}

function family(metric: Metric, prefix: string, common: Record<string, string>): string {
  const head = (name: string, type: string): string =>
    `# HELP ${name} ${metric.help}\n# TYPE ${name} ${type}\n`;
  const labelText = (own: Record<string, string>): string =>
    Object.entries({ ...own, ...common })
      .map(([name, value]) => `${name}="${escape(value)}"`)
      .join(',');

  if (metric.type === 'counter') {
    const name = `${prefix}${metric.name}_total`;
    const samples = metric.points.map(
      ({ labels, value }) => `${name}{${labelText(labels)}} ${value}\n`,
    );
    return head(name, 'counter') + samples.join('');
  }

  // Values have no known unit, and so no bounds: a summary without quantiles still adds up.
  const { inSeconds, bounds } = metric;
  const name = `${prefix}${metric.name}${inSeconds ? '_seconds' : ''}`;
  const edges = inSeconds ? [...bounds.map(String), '+Inf'] : [];
  const samples = metric.points.map(({ labels, value: { counts, sum, count } }) => {
    const text = labelText(labels);
    let below = 0;
    const buckets = edges.map(
      (le, i) => `${name}_bucket{${text},le="${le}"} ${(below += counts[i])}\n`,
    );
    return `${buckets.join('')}${name}_sum{${text}} ${sum}\n${name}_count{${text}} ${count}\n`;
  });
  return head(name, inSeconds ? 'histogram' : 'summary') + samples.join('');
}

function escape(value: string): string {
  return escapeSurrogates(value).replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n');
}
