// Waits: whether they are right, and what they cost. It needs Debian's PostgreSQL.

import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { startPostgres } from '../../support/databases.mjs';
import { against, memoryInUse, require } from '../measure.mjs';

const env = { AKUKU_WAITS: '1' };
const lines = readFileSync(new URL(import.meta.url), 'utf8').split('\n');

const withPostgres = (run) => async () => {
  const postgres = await startPostgres();
  return run(postgres).finally(postgres.stop);
};

const waitsOf = (name) =>
  JSON.parse(require('tickmark').report({ view: 'waits', format: 'json' })).filter(
    ({ path }) => path[0]?.name === name,
  );

const sumOf = (rows, key) => rows.reduce((sum, row) => sum + row[key], 0);

/** Runs `calls` spans, `width` at a time. */
async function load(name, work, calls, width) {
  const { timer } = require('tickmark');
  const caller = async () => {
    while (calls-- > 0) await timer.measure(name, work);
  };
  await Promise.all(Array.from({ length: width }, caller));
}

async function attribution({ url, port }) {
  const pool = new (require('pg').Pool)({ connectionString: url, max: 20 });
  const known = [0, 0, 0];
  async function request() {
    const times = [performance.now()];
    await pool.query('select pg_sleep(0.01)'); // wait 0
    times.push(performance.now());
    await sleep(30); // wait 1
    times.push(performance.now());
    await pool.query('select pg_sleep(0.02)'); // wait 2
    times.push(performance.now());
    for (const i of known.keys()) known[i] += times[i + 1] - times[i];
  }
  await load('request', request, 2000, 20);
  await pool.end();
  const rows = waitsOf('request');
  const right = known.map((ms, i) => {
    const line = lines.findIndex((it) => it.endsWith(`// wait ${i}`)) + 1;
    const [kind, peer] = i === 1 ? ['timer'] : ['socket', `127.0.0.1:${port}`];
    const its = rows.filter((it) => it.kind === kind && it.peer === peer && it.line === line);
    return Math.min(sumOf(its, 'time'), ms);
  });
  return { value: (100 * (right[0] + right[1] + right[2])) / (known[0] + known[1] + known[2]) };
}

async function queueing({ url }) {
  const pool = new (require('pg').Pool)({ connectionString: url, max: 2 });
  const query = async () => await pool.query('select pg_sleep(0.02)');
  await load('warm', query, 4, 2);
  await load('alone', query, 100, 1);
  await load('crowded', query, 200, 20);
  await pool.end();
  const [alone, crowded] = ['alone', 'crowded'].map(waitsOf);
  const own = (sumOf(crowded, 'time') - sumOf(crowded, 'queued')) / 200;
  return against(own, sumOf(alone, 'time') / 100, 'ms');
}

async function growth(work, first, rest) {
  await load('span', work, first, 20);
  const before = memoryInUse();
  await load('span', work, rest, 20);
  return { value: (memoryInUse() - before) / 1e6, detail: `${waitsOf('span').length} rows` };
}

/** On Linux, every address in 127.0.0.0/8 is this machine, and refuses a port on which nothing listens. */
async function manyPeers() {
  const { connect, createServer } = require('node:net');
  const server = createServer().listen(0, '127.0.0.1');
  await new Promise((resolve) => server.on('listening', resolve));
  let peer = 1;
  async function knock() {
    const host = `127.${++peer >> 16}.${(peer >> 8) & 255}.${peer & 255}`;
    await new Promise((resolve) => connect(server.address().port, host).on('error', resolve));
  }
  return growth(knock, 2000, 100_000).finally(() => server.close());
}

export const cases = [
  {
    name: 'time under the right kind, peer and line',
    unit: '%',
    atLeast: 95,
    env,
    run: withPostgres(attribution),
  },
  {
    name: 'time less queued, in a small pool',
    unit: '× alone',
    atLeast: 0.9,
    atMost: 1.1,
    env,
    run: withPostgres(queueing),
  },
  {
    name: 'growth from 100,000 to a million waits',
    unit: 'MB',
    atMost: 1,
    env,
    run: () => growth(async () => await new Promise(setImmediate), 1e5, 9e5),
  },
  { name: 'growth with 100,000 peers', unit: 'MB', atMost: 1, env, run: manyPeers },
];
