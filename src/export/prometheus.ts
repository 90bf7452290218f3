/** `tickmark/prometheus`: the registry in Prometheus's text format, version 0.0.4. */

import { absolute } from '#platform/files/writing';
import { escapeSurrogates } from '../format/text.js';
import { checkOptions, checkType, optionalType } from '../input/checks.js';
import { invalid, messageOf } from '../input/errors.js';
import { DirectoryTotals } from './directory.js';
import { checkBuckets, collectMetrics, type Metric } from './metrics.js';

export interface PrometheusOptions {
  /** The histograms' upper bounds, in seconds. Use the same on every machine. */
  buckets?: number[];
  /** The start of every metric's name. `tickmark_` by default. */
  prefix?: string;
  /** Labels for every sample. */
  labels?: Record<string, string>;
  /** Answers for every thread and process that has this as its `AKUKU_OUT`, and not for this thread. */
  directory?: string;
}

type Settings = Required<Omit<PrometheusOptions, 'directory'>> & { directory?: DirectoryTotals };

/** What the handler needs of a response from `node:http` or Express. */
export interface Response {
  statusCode?: number;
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
    try {
      response.end(exposition(settings));
    } catch (error) {
      // A directory or file that cannot be read fails the scrape, and not the application.
      response.statusCode = 500;
      response.end(`${messageOf(error)}\n`);
    }
  };
}

function checked(options: PrometheusOptions): Settings {
  checkOptions(options);
  const { buckets, prefix = 'tickmark_', labels = {}, directory } = options;
  optionalType('directory', directory, 'string');
  if (directory === '' || directory === '-') throw invalid('directory', 'a path', directory);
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
  const bounds = checkBuckets(buckets);
  const totals = directory === undefined ? undefined : totalsOf(absolute(directory), bounds);
  return { buckets: bounds, prefix, labels: { ...labels }, directory: totals };
}

/** The last one is kept, so that a call of `metrics` for every scrape reads only what is new. */
let kept: { key: string; totals: DirectoryTotals } | undefined;

function totalsOf(directory: string, bounds: number[]): DirectoryTotals {
  const key = `${bounds} ${directory}`;
  if (kept?.key !== key) kept = { key, totals: new DirectoryTotals(directory, bounds) };
  return kept.totals;
}

function exposition({ buckets, prefix, labels, directory }: Settings): string {
  return collectMetrics(buckets, directory?.read())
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
