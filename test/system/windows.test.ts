// The main uses on Windows, as far as Wine can show them.

import { spawnSync } from 'node:child_process';
import { closeSync, cpSync, mkdtempSync, openSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { rowsOf } from '../profile/profiles.js';
import { app, cleanEnv, onWindows, root } from '../support/app.js';
import { nodeForWindows } from '../support/nodes.mjs';
import { program } from './programs.js';

const CLI = 'node_modules/tickmark/dist/node/cli.cjs';
const DEPENDENCIES =
  '@babel @jridgewell chardet cross-spawn isexe pako path-key shebang-command shebang-regex which'.split(
    ' ',
  );
let wineEnv;

afterAll(() => {
  if (!wineEnv) return;
  spawnSync('wineserver', ['--kill'], { env: wineEnv });
  rmSync(wineEnv.WINEPREFIX, { recursive: true, force: true, maxRetries: 5 });
});

/** A project on Windows. Wine hides links from Node, so dependencies must all be beside the package. */
function project(files, skip) {
  if (onWindows) skip();
  const [wine, node] = [program('wine', skip), nodeForWindows()];
  expect(node, 'Node for Windows').toBeDefined();
  if (!wineEnv) {
    const WINEPREFIX = mkdtempSync(join(tmpdir(), 'tickmark-wine-'));
    const WINEPATH = `Z:${dirname(node).replaceAll('/', '\\')}`;
    wineEnv = { ...cleanEnv, WINEPREFIX, WINEPATH, WINEDEBUG: '-all' };
    spawnSync(wine, ['winecfg', '-v', 'win10'], { env: wineEnv, stdio: 'ignore' });
  }
  const place = app(files);
  rmSync(place.path('node_modules/tickmark'));
  for (const part of ['dist', 'package.json'])
    cpSync(join(root, part), place.path(`node_modules/tickmark/${part}`), { recursive: true });
  for (const name of DEPENDENCIES) place.link(name);

  function run(args, env?) {
    // Under Wine, Node cannot write to a pipe of Linux.
    const outputs = ['stdout', 'stderr'].map((name) => openSync(place.path(name), 'w'));
    const { status } = spawnSync(wine, [node, ...args], {
      cwd: place.dir,
      env: { ...wineEnv, ...env },
      stdio: ['ignore', ...outputs],
      timeout: 120_000,
    });
    outputs.forEach((file) => closeSync(file));
    return { status, stdout: place.read('stdout'), stderr: place.read('stderr') };
  }
  return { ...place, run };
}

test('the gate, a report, profiles of workers, and a trace', ({ skip }) => {
  const { run, list } = project(
    {
      'main.cjs': `const { Worker, isMainThread, parentPort } = require('worker_threads');
        const { dump, timer } = require('tickmark');
        timer.time('work')();
        if (!isMainThread) for (parentPort.postMessage(''); ; );
        new Worker(__filename).on('message', function () { this.terminate().then(() => { dump(); console.log(process.platform); }); });`,
    },
    skip,
  );
  expect(run(['main.cjs'])).toEqual({ status: 0, stdout: 'win32\n', stderr: '' });
  const env = { AKUKU: '1', AKUKU_OUT: 'out', AKUKU_TRACE: 'trace.json' };
  expect(run(['main.cjs'], env)).toEqual({
    status: 0,
    stdout: expect.stringMatching(/work +1 /),
    stderr: '',
  });
  expect(list('out')).toHaveLength(2);
  expect(run([CLI, 'report', 'out']).stdout).toMatch(/work +2 /);
  expect(run([CLI, 'report', 'trace.json']).stdout).toMatch(/work +1 /);
  expect(run([CLI, 'diff', 'out', 'out', '--fail-above', '10%']).status).toBe(0);
});

test('run --cpu --http --monitor -- npm start profiles the program, and none of npm', async ({
  skip,
}) => {
  const { run, json, start } = project(
    {
      'package.json': '{ "scripts": { "start": "node src/server.cjs" } }',
      'src/server.cjs': `function hot() { for (const end = Date.now() + 300; Date.now() < end; ) for (let i = 0; i < 1e5; i++); }
        const server = require('http').createServer((_, response) => {
          response.setHeader('connection', 'close').end(hot());
          server.close();
          process.exitCode = 4;
        }).listen(0, '127.0.0.1', () => require('fs').writeFileSync('port', String(server.address().port)));`,
      // Under Wine, Node cannot connect to loopback.
      'client.mjs': `import { existsSync, readFileSync } from 'node:fs';
        console.log('ready');
        while (!existsSync('port') || readFileSync('port').length === 0) await new Promise((ok) => setTimeout(ok, 50));
        await fetch('http://127.0.0.1:' + readFileSync('port') + '/users/7');`,
    },
    skip,
  );
  await start(['client.mjs']);
  const flags = ['--cpu', '--http', '--monitor', '--out', 'p.json', '--html', 'p.html'];
  const { status, stderr } = run([CLI, 'run', ...flags, '--', 'npm', 'start']);
  expect([status, stderr]).toEqual([4, expect.stringMatching(/hot .*src\/server\.cjs:1/)]);
  expect(json('p.json').sources.map(({ title }) => title)).toEqual(['server.cjs']);
  expect(rowsOf(json('p.json')).map(({ name }) => name)).toContain('GET /users/:id');
});
