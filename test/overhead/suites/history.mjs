// A day's history of one busy thread with 100 routes. The day is made shorter, and its windows with it.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const DAY_SECONDS = 100;

const SERVER = `const app = require('fastify')();
  const { setTimeout: sleep } = require('node:timers/promises');
  for (let i = 0; i < 100; i++)
    app.get('/route' + i + '/:id', async () => (await sleep(Math.random() ** 8 * 50), JSON.parse(JSON.stringify(process.versions))));
  app.listen({ host: '127.0.0.1', port: 0 }).then((url) => {
    const ask = () => require('node:http').get(url + '/route' + Math.floor(Math.random() * 100) + '/1', (it) => it.resume().on('end', ask));
    for (let i = 0; i < 32; i++) ask();
    setTimeout(process.exit, ${1000 * DAY_SECONDS});
  });`;

async function day() {
  const out = mkdtempSync(join(tmpdir(), 'tickmark-bench-'));
  const env = {
    AKUKU: '1',
    AKUKU_ALL: '1',
    AKUKU_OUT: out,
    AKUKU_INTERVAL: String(DAY_SECONDS / 8640),
    AKUKU_HISTORY: `${DAY_SECONDS}s`,
  };
  const args = ['--require', pathOf('../../../dist/node/index.cjs'), '-e', SERVER];
  await once(spawn(process.execPath, args, { env, stdio: 'inherit' }), 'exit');
  const history = join(out, '.tickmark-history');
  const names = readdirSync(history);
  const bytes = names.reduce((sum, name) => sum + statSync(join(history, name)).size, 0);
  const began = performance.now();
  execFileSync(process.execPath, [
    pathOf('../../../dist/node/cli.cjs'),
    'report',
    out,
    '-o',
    join(out, 'report.txt'),
  ]);
  const seconds = (performance.now() - began) / 1000;
  rmSync(out, { recursive: true });
  const windows = names.filter((it) => it.endsWith('rows.gz')).length - 1;
  return { value: seconds, detail: `${windows} windows in ${(bytes / 1e6).toFixed(1)} MB` };
}

export const cases = [
  { name: 'a report on a day', unit: 's', atMost: 2, tellsDetail: true, run: day },
];
