// The scrape configuration and the queries are those of docs/metrics.md.

import { spawn } from 'node:child_process';
import { expect, test } from 'vitest';
import { app } from '../support/app.js';
import { endWithTest } from '../support/child.js';
import { blocksOf } from '../support/docs.js';
import { program } from './programs.js';

const AWKWARD = ['quote " and \\ slash', 'new\nline', '', '名前 🎉', '} 1 #', '__proto__'];

/** Records spans of 1, 2, … 100 ms, a given number of times over, and serves its metrics. */
const SERVER = `import { createServer } from 'node:http';
  import { Timer } from 'tickmark';
  import { handler } from 'tickmark/prometheus';
  let now = 0;
  const timer = Timer.create({ name: 'db', perf: { now: () => now } });
  for (let i = 0; i < process.argv[2] * 100; i++) timer.measure('query', () => (now += (i % 100) + 1));
  for (const name of ${JSON.stringify(AWKWARD)}) {
    timer.time(name)();
    timer.count(name, -1);
  }
  timer.count('rows', 7);
  timer.add('bytes', NaN);
  timer.add('bytes', 512);
  const server = createServer(handler()).listen(0, '127.0.0.1', () => console.log(server.address().port));`;

const blocks = (language) =>
  blocksOf('docs/metrics.md')
    .filter((block) => block.language === language)
    .map(({ text }) => text);

async function startServer({ start }, rounds) {
  const { output } = await start(['server.mjs', rounds], { AKUKU: '1' });
  return `127.0.0.1:${output.stdout.trim()}`;
}

/** Starts Prometheus, and returns the function that asks it. */
async function startPrometheus(path, cwd) {
  const child = spawn(
    path,
    [
      '--config.file=prometheus.yml',
      '--storage.tsdb.path=data',
      '--web.listen-address=127.0.0.1:0',
    ],
    { cwd },
  );
  endWithTest(child);
  let log = '';
  child.stderr.on('data', (data) => (log += data));
  await expect.poll(() => log, { timeout: 60_000 }).toContain('Server is ready');
  const [, address] = log.match(/msg="Listening on" address=(\S+)/);
  return async (query) => {
    const response = await fetch(
      `http://${address}/api/v1/query?${new URLSearchParams({ query })}`,
    );
    return (await response.json()).data.result;
  };
}

test('promtool accepts the metrics, awkward names included', async ({ skip }) => {
  const project = app({ 'server.mjs': SERVER });
  const text = await (await fetch(`http://${await startServer(project, '1')}/metrics`)).text();
  const check = (input) => project.exec(program('promtool', skip), ['check', 'metrics'], {}, input);
  expect(check(text)).toMatchObject({ status: 0, stderr: '' });
  expect(check(text.replace('\\n', '\n')).status).not.toBe(0);
});

/** The same, through OpenTelemetry's SDK and its exporter. */
const OTEL_SERVER = `import { PrometheusExporter } from '@opentelemetry/exporter-prometheus';
  import { MeterProvider } from '@opentelemetry/sdk-metrics';
  import { producer } from 'tickmark/otel';
  const exporter = new PrometheusExporter({ preventServerStart: true, metricProducers: [producer()] });
  new MeterProvider({ readers: [exporter] });
  ${SERVER.replace('handler()', 'exporter.getMetricsRequestHandler.bind(exporter)')}`;

test.for([
  ['our handler', SERVER],
  ["the SDK's exporter", OTEL_SERVER],
])('Prometheus adds up two processes, through %s', async ([, server], { skip }) => {
  const project = app({ 'server.mjs': server });
  project.link('@opentelemetry');
  const targets = [await startServer(project, '300'), await startServer(project, '200')];
  const config = blocks('yaml')
    .slice(0, server === SERVER ? 1 : 2)
    .reduce((scrape, more) => `${scrape}\n${more.replace(/^/gm, '    ')}`)
    .replace('15s', '1s')
    .replace(/targets: .*/, `targets: ${JSON.stringify(targets)}`);
  project.write('prometheus.yml', config);
  const ask = await startPrometheus(program('prometheus', skip), project.dir);
  const figure = async (query) => {
    const rows = await ask(query);
    const row = rows.length === 1 ? rows[0] : rows.find(({ metric }) => metric.name === 'query');
    return Number(row?.value[1]);
  };
  const [calls, mean, p90, recent] = blocks('promql');

  await expect.poll(() => figure(calls), { timeout: 60_000 }).toBe(50_000);
  expect(await figure(mean)).toBeCloseTo(0.0505, 9);
  expect(await figure(p90)).toBeCloseTo(0.09, 3);
  // Nothing has been recorded since the first scrape.
  await expect.poll(() => figure(recent), { timeout: 60_000 }).toBe(0);
  const names = (await ask(calls)).map(({ metric }) => metric.name ?? '');
  expect(names.sort()).toEqual([...AWKWARD, 'query'].sort());
});

/** Three workers behind one port. Each dies after a while, by SIGKILL or by itself, and is replaced. */
const CLUSTER = `import cluster from 'node:cluster'; import { createServer } from 'node:http';
  import { reset, timer } from 'tickmark'; import { handler } from 'tickmark/prometheus';
  if (cluster.isPrimary) {
    cluster.once('listening', (_, { port }) => console.log(port));
    for (const life of [1e6, 1500, 2200]) (function start() { cluster.fork({ life }).on('exit', start); })();
  } else {
    const scrape = handler({ directory: process.env.AKUKU_OUT });
    createServer((request, response) => scrape(request, response.setHeader('Connection', 'close'))).listen(0, '127.0.0.1');
    setInterval(() => timer.time('work')(timer.count('jobs', 10 ** (cluster.worker.id % 3))), 10);
    setInterval(reset, 700);
    setTimeout(() => (cluster.worker.id % 2 ? process.exit() : process.kill(process.pid, 'SIGKILL')), process.env.life);
  }`;

test('no total of a cluster falls, whichever worker answers and whichever dies', async ({
  skip,
}) => {
  const project = app({ 'main.mjs': CLUSTER });
  const { output } = await project.start(['main.mjs'], {
    AKUKU: '1',
    AKUKU_OUT: 'out',
    AKUKU_INTERVAL: '0.1',
  });
  const job = {
    job_name: 'cluster',
    scrape_interval: '200ms',
    static_configs: [{ targets: [`127.0.0.1:${output.stdout.trim()}`] }],
  };
  project.write('prometheus.yml', JSON.stringify({ scrape_configs: [job] }));
  const ask = await startPrometheus(program('prometheus', skip), project.dir);
  const figure = async (query) => Number((await ask(query))[0]?.value[1]);

  await expect
    .poll(() => figure('changes(tickmark_events_total[5m])'), { timeout: 90_000 })
    .toBeGreaterThan(30);
  for (const name of ['events_total', 'duration_seconds_sum', 'duration_seconds_bucket'])
    expect(await figure(`sum(resets(tickmark_${name}[5m]))`), name).toBe(0);
  expect(project.list('out').length).toBeGreaterThan(8);
});
