// Every target is started here, with an inspector's port that the system picks.

import { spawn, spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { buildSync } from 'esbuild';
import { describe, expect, test, vi } from 'vitest';
import { linux } from '../../src/cli/attach/linux.js';
import { posix } from '../../src/cli/attach/systems.js';
import { app, cleanEnv, cli } from '../support/app.js';
import { endWithTest } from '../support/child.js';
import { installed, program } from './programs.js';

const NODES = process.env.TEST_RELEASE ? ['this', 'the newest'] : ['this'];
const nodeOf = (which, skip) => (which === 'this' ? process.execPath : program('node', skip));
const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 50 });

/** Starts a program with a temporary directory for its attachments, and resolves once it has printed a line. */
async function start(
  files,
  { node = process.execPath, flags = [], links = [], env = {}, ...more } = {},
) {
  const place = app({ ...files, 'tmp/README': '' });
  for (const name of links) place.link(name);
  if (more.uid) chmodSync(place.dir, 0o755);
  const spins = Object.values(files).some((it) => it.includes('function spin('));
  const args = ['--inspect-port=0', ...(spins ? IN_SIGHT : []), ...flags, Object.keys(files)[0]];
  const child = spawn(node, args, { cwd: place.dir, env: { ...cleanEnv, ...env }, ...more });
  const ended = endWithTest(child);
  const output = { stderr: '' };
  child.stderr.on('data', (data) => (output.stderr += data));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const line = async () => (await lines.next()).value;
  const first = await line();
  const { pid } = child;
  const variables = { ...cleanEnv, TMPDIR: place.path('tmp') };
  function attach(...flags) {
    const command = spawn(process.execPath, [cli, 'attach', ...flags.map(String)], {
      cwd: place.dir,
      env: variables,
    });
    const printed = { stdout: '', stderr: '' };
    for (const name in printed) command[name].on('data', (data) => (printed[name] += data));
    const done = endWithTest(command).then(([status]) => ({ status, ...printed }));
    return Object.assign(done, { command, printed });
  }
  const view = (name) =>
    JSON.parse(place.tickmark(['report', 'p.json', '--view', name, '-f', 'json']).stdout);
  async function record(length = '1s', ...flags) {
    const result = await attach(pid, '--for', length, '-o', 'p.json', ...flags);
    expect(result.status, result.stderr + output.stderr).toBe(0);
    expect(result.stdout).not.toContain('missed some of');
    return result.stdout;
  }
  const ask = () => (child.stdin.write('\n'), line());
  const ports = () => linux.listenersOf(pid).map(({ port }) => port);
  return { place, child, pid, ended, output, first, line, ask, attach, record, view, ports };
}

/**
 * For programs with `spin`. V8's samples miss a function that was inlined, or optimised in the middle of its loop,
 * before they began. Whether it was depends on the machine's speed.
 */
const IN_SIGHT = ['--no-use-osr', '--no-turbo-inlining', '--no-maglev'];

const IDLE = `setInterval(() => {}, 1000); console.log('ready');`;
const SPIN = `function spin(ms) {
  for (const end = Date.now() + ms; Date.now() < end; ) for (let i = 0; i < 1e5; i++) globalThis.sum = i;
}`;

/** For each line on stdin, prints all that a guest changes while it is there. */
const WITNESS = `const fs = require('node:fs'); const vm = require('node:vm'); const hooks = require('node:async_hooks');
  const { performance } = require('node:perf_hooks'); const channels = require('node:diagnostics_channel');
  const server = require('node:http').createServer((_, response) => response.end()).listen(0, '127.0.0.1');
  let served; server.on('connection', (it) => (served = it));
  const owners = [globalThis, Atomics, process, vm, hooks, hooks.AsyncResource.prototype, hooks.AsyncLocalStorage.prototype,
    Object.getPrototypeOf(hooks.createHook({})), require('node:module'), require('node:v8'), require('node:v8').promiseHooks,
    performance, Object.getPrototypeOf(performance), performance.nodeTiming, require('node:perf_hooks'),
    require('node:inspector').Session.prototype, process.binding('pipe_wrap').Pipe.prototype];
  const ids = new Map(); const idOf = (it) => ids.get(it) ?? (ids.set(it, ids.size), ids.size - 1);
  const membersOf = (owner) => Reflect.ownKeys(owner).flatMap((key) => {
    const { value, get, set } = Object.getOwnPropertyDescriptor(owner, key);
    const member = value ?? get ?? set;
    const isLazy = owner === globalThis && !String(key).includes('tickmark');
    return !isLazy && (typeof member === 'function' || owner === globalThis) ? String(key) + idOf(member) : [];
  });
  const isHooked = () => { try { return !new hooks.AsyncResource(''); } catch { return true; } };
  fs.promises.stat('.').then(() => require('node:readline').createInterface(process.stdin).on('line', () => console.log(JSON.stringify({
    members: owners.map(membersOf), base: idOf(Object.getPrototypeOf(vm.Script)), isHooked: isHooked(),
    listeners: process.eventNames().map((it) => String(it) + process.listenerCount(it)),
    socket: [served.listenerCount('close'), served.getMaxListeners()],
    channels: ['http.server.request.start', 'undici:request:create', 'worker_threads', 'process.execve'].map(channels.hasSubscribers),
    threads: fs.readdirSync('/proc/self/task').length,
  })))).then(function ask() {
    require('node:http').get({ port: server.address().port, host: '127.0.0.1' }, (it) => it.resume().on('end', () => setTimeout(ask, 50)));
  });
  server.once('request', () => console.log('ready'));`;

describe.runIf(process.platform === 'linux').each(NODES)('on %s Node', (which) => {
  test("a busy server has its routes, the lines of its work and waits, and the author's source", async ({
    skip,
  }) => {
    const source = `import express from 'express'; import Fastify from 'fastify'; import { setTimeout as sleep } from 'node:timers/promises';
      ${SPIN.replace('ms)', 'ms: number)')}
      const one = express().get('/search/:word', (_, response) => { spin(30); response.end(); }).listen(0, '127.0.0.1');
      const two = Fastify().get('/users/:name', async () => {
        return await sleep(200, 'ok');
      });
      const url = await two.listen({ host: '127.0.0.1', port: 0 });
      console.log(JSON.stringify([url + '/users/ada', 'http://127.0.0.1:' + one.address().port + '/search/a']));`;
    const { outputFiles } = buildSync({
      stdin: { contents: source, loader: 'ts', sourcefile: 'main.ts' },
      ...{ format: 'esm', minify: true, sourcemap: 'inline', write: false },
    });
    const files = { 'main.mjs': outputFiles[0].text, 'main.ts': source };
    const target = await start(files, { node: nodeOf(which, skip), links: ['express', 'fastify'] });
    const before = target.ports();
    let isOver = false;
    const loads = JSON.parse(target.first).map(async (url) => {
      while (!isOver) await Promise.all([fetch(url).then((it) => it.text()), sleep(100)]);
    });
    const printed = await target.record('2s').finally(() => (isOver = true));
    await Promise.all(loads);
    expect(
      target
        .view('findings')
        .map(({ kind, path, file, line }) => [kind, path?.[0].name, file, line]),
      printed,
    ).toEqual(
      expect.arrayContaining([
        ['cpu', 'GET /search/:word', 'main.ts', expect.toBeOneOf([2, 3])],
        ['wait', 'GET /users/:name', 'main.ts', 7],
      ]),
    );
    expect([
      target.ports(),
      target.place.list('tmp').filter((it) => it.includes('attach')),
    ]).toEqual([before, []]);
  });

  test('a process in an endless loop has its line, and no open inspector, also once it goes on', async ({
    skip,
  }) => {
    const source = `const { existsSync } = require('node:fs');
      function stuck() {
        for (let i = 0; i % 1e7 > 0 || !existsSync('go'); i++) globalThis.sum = i;
      }
      require('node:fs').writeSync(1, 'ready\\n'); stuck(); setTimeout(console.log, 300, 'on'); setInterval(() => {}, 1000);`;
    const target = await start({ 'main.cjs': source }, { node: nodeOf(which, skip) });
    expect(await target.record()).toMatch(/event loop of main.cjs \d+ did not turn/);
    expect(target.view('findings')).toMatchObject([{ kind: 'cpu', name: 'stuck', line: 3 }]);
    expect(target.ports()).toEqual([]);
    target.place.write('go', '');
    expect([await target.line(), target.ports()]).toEqual(['on', []]);
  });

  test('its workers are recorded and told apart: a stuck one, and one that begins later', async ({
    skip,
  }) => {
    const files = {
      'main.cjs': `const { Worker } = require('node:worker_threads');
        new Worker('./stuck.cjs').on('online', () => console.log('ready'));
        process.stdin.once('data', () => new Worker('./late.cjs'));`,
      'stuck.cjs': `(function stuck() { for (let i = 0; ; i++) globalThis.sum = i; })();`,
      'late.cjs': `setInterval(async function poll() { await require('node:timers/promises').setTimeout(5); }, 20);`,
    };
    const target = await start(files, { node: nodeOf(which, skip) });
    const attached = target.attach(target.pid, '-o', 'p.json');
    await eventually(() => expect(attached.printed.stderr).toContain('until Ctrl-C'));
    target.child.stdin.write('\n');
    const box = () =>
      target.place.list(`tmp/${target.place.list('tmp').find((it) => it.includes('attach'))}`);
    await eventually(() =>
      expect(box().filter((it) => /^tickmark-.*json$/.test(it))).toHaveLength(3),
    );
    attached.command.kill('SIGINT');
    const { status, stdout } = await attached;
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/stuck.cjs \d+\.1 +\d+% .* stuck.cjs:1/),
    ]);
    expect(target.view('flat')).toContainEqual(
      expect.objectContaining({ name: 'poll late.cjs:1' }),
    );
  });

  test.for(['leaves', 'is killed'])(
    'nothing is left behind when the command %s',
    async (how, { skip }) => {
      const target = await start(
        { 'main.cjs': WITNESS },
        { node: nodeOf(which, skip), flags: ['--no-deprecation'] },
      );
      const look = async () => JSON.parse(await target.ask());
      const before = await look();
      const attached = target.attach(target.pid, '--heap');
      await eventually(() => expect(attached.printed.stderr).toContain('until Ctrl-C'));
      expect(await look()).not.toEqual(before);
      await eventually(async () => expect((await look()).socket).not.toEqual(before.socket));
      attached.command.kill(how === 'leaves' ? 'SIGINT' : 'SIGKILL');
      await attached;
      await eventually(async () => expect(await look()).toEqual(before));
      expect(target.place.list('tmp').filter((it) => it.includes('attach'))).toEqual([]);
      expect(target.output.stderr.replace(/^(Debugger|For help).*\n/gm, '')).toBe('');
    },
  );

  test('--heap says how long the pause will be, and names the holder', async ({ skip }) => {
    const source = `const sessions = [];
      setInterval(function grow() { for (let i = 0; i < 500; i++) sessions.push({ i, text: 'x' + Math.random() }); }, 10);
      for (let i = 0; i < 2e5; i++) sessions.push({ i }); console.log('ready');`;
    const target = await start({ 'main.cjs': source }, { node: nodeOf(which, skip) });
    const { stderr } = await target.attach(target.pid, '--for', '1s', '--heap', '-o', 'p.json');
    expect(stderr).toMatch(/will answer nothing for about \d+ s[^]*recording/);
    expect(target.view('holders')[0]).toMatchObject({ holder: 'sessions', file: 'main.cjs' });
    expect(target.view('memory').map(({ name }) => name)).toContain('grow');
    expect(JSON.parse(target.place.read('p.json')).memory[0].atEnd.heap).toBeGreaterThan(5e6);
  });

  test.for([
    ['SIGINT', ['--for', '1m'], 'Ctrl-C before then skips it'],
    ['SIGTERM', [], 'kill '],
  ])(
    '%s before the planned end spares the process its snapshot',
    async ([signal, flags, hint], { skip }) => {
      const target = await start({ 'main.cjs': IDLE }, { node: nodeOf(which, skip) });
      const attached = target.attach(target.pid, '--heap', '-o', 'p.json', ...flags);
      await eventually(() => expect(attached.printed.stderr).toContain('recording'));
      attached.command.kill(signal);
      expect(await attached).toMatchObject({ status: 0, stderr: expect.stringContaining(hint) });
      expect(JSON.parse(target.place.read('p.json'))).not.toHaveProperty('snapshot');
    },
  );

  test('a blocked process is refused, and its inspector is closed when it opens at last', async ({
    skip,
  }) => {
    const source = `const fs = require('node:fs'); fs.writeSync(1, 'ready\\n');
      require('node:child_process').execSync('while [ ! -e go ]; do sleep 0.1; done'); setInterval(() => {}, 1000);`;
    const target = await start({ 'main.cjs': source }, { node: nodeOf(which, skip) });
    await eventually(() =>
      expect(linux.processes().some(({ parent }) => parent === target.pid)).toBe(true),
    );
    const refused = await target.attach(target.pid).finally(() => target.place.write('go', ''));
    expect(refused).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^tickmark: .*blocked in a native call.*\n$/),
    });
    await eventually(() =>
      expect([target.output.stderr, target.ports()]).toEqual([
        expect.stringContaining('attached'),
        [],
      ]),
    );
  });
});

describe.runIf(process.platform === 'linux')('attach', () => {
  test('an idle process has what keeps it alive', async () => {
    const source = `const net = require('node:net'); require('node:child_process').spawn('cat');
      const server = net.createServer().listen(0, '127.0.0.1', () => net.connect(server.address().port, '127.0.0.1', () => console.log(server.address().port)));
      setTimeout(() => {}, 1e6);`;
    const target = await start({ 'main.cjs': source });
    const printed = await target.record('300ms');
    for (const it of [
      `a server on port ${target.first}`,
      `a connection to 127.0.0.1:${target.first}`,
      'the child cat',
      'a timer',
    ])
      expect(printed).toContain(it);
  });

  test('a process that has tickmark on keeps its own figures, and goes on recording', async () => {
    const source = `const { timer, report } = require('tickmark'); ${SPIN}
      let calls = 0; setInterval(async () => { await timer.measure('job', async () => spin(2)); calls++; }, 10); console.log('ready');
      process.stdin.on('data', () => { const view = (view) => JSON.parse(report({ view, format: 'json' }));
        const rows = view('flat').filter((it) => it.scope !== 'runtime').map((it) => [it.name, it.cnt - calls]);
        const sampled = view('functions').filter((it) => it.name === 'spin').reduce((sum, it) => sum + it.total, 0);
        console.log(JSON.stringify({ rows, tree: view('tree').map((it) => [it.path[0].name, it.calls - calls]).filter(([name]) => name === 'job'), sampled })); });`;
    const target = await start(
      { 'main.cjs': source },
      { env: { AKUKU: '1', AKUKU_ALL: '1', AKUKU_DUTY: '100%' } },
    );
    await target.record();
    const { sampled } = JSON.parse(await target.ask());
    await eventually(async () => {
      const later = JSON.parse(await target.ask());
      expect([later.rows, later.tree, later.sampled > sampled]).toEqual([
        [['job', 0]],
        [['job', 0]],
        true,
      ]);
    });
    expect(target.view('functions').map(({ name }) => name)).toContain('spin');
  });

  test('a launcher is refused with the processes below it, which make one report', async () => {
    const files = {
      'main.cjs': `process.title = 'npm start';
        const children = ['a', 'b'].map((it) => require('node:child_process').fork(it + '.cjs'));
        Promise.all(children.map((it) => require('node:events').once(it, 'message'))).then(() => console.log(children.map((it) => it.pid).join(' ')));`,
      'a.cjs': `${SPIN} setInterval(spin, 20, 5); process.send(1); process.on('disconnect', process.exit);`,
      'b.cjs': `process.send(1); process.on('disconnect', process.exit);`,
    };
    const target = await start(files);
    const [a, b] = target.first.split(' ');
    expect(await target.attach(target.pid)).toMatchObject({
      status: 2,
      stderr: `tickmark: cannot attach to ${target.pid}: npm start is a launcher. The Node processes below it are ${a} (a.cjs), ${b} (b.cjs)\n`,
    });
    expect((await target.attach()).stdout).toMatch(new RegExp(`${a} +${target.pid} +a.cjs`));
    const { stdout } = await target.attach(a, b, '--for', '1s');
    expect(stdout).toMatch(new RegExp(`a.cjs ${a} +\\d+% +spin[^]*b.cjs ${b} `));
  });

  test('TypeScript that tsx has compiled in memory has its lines', async () => {
    const source = `interface Job { id: number }\n\nsetInterval(async function work(job?: Job) {
      await require('node:timers/promises').setTimeout(150);
    }, 200); console.log('ready');`;
    const target = await start(
      { 'main.cts': source },
      { flags: ['--require', join(installed, 'tsx/dist/cjs/index.cjs')] },
    );
    await target.record();
    expect(target.view('waits')).toContainEqual(
      expect.objectContaining({ path: [{ scope: 'handler', name: 'work main.cts:3' }], line: 4 }),
    );
  });

  test("pm2's instances make one report, under their script's name", async () => {
    const place = app({
      'shop.cjs': `${SPIN} setInterval(spin, 20, 5); require('fs').writeFileSync('ready/' + process.pid, '');`,
      'ready/keep': '',
      'pm2/touch': '',
    });
    // With that file and this variable, pm2 does not ask the internet for its latest version.
    const env = { PM2_HOME: place.path('pm2'), PM2_DISABLE_VERSION_CHECK: '1' };
    const pm2 = (...args) => place.node([join(installed, 'pm2/bin/pm2'), ...args], env).stdout;
    try {
      pm2('start', 'shop.cjs', '-i', '2', `--node-args=--inspect-port=0 ${IN_SIGHT.join(' ')}`);
      await eventually(() => expect(place.list('ready')).toHaveLength(3));
      const pids = pm2('pid', 'shop').trim().split(/\s+/);
      const { stdout, stderr } = place.tickmark(['attach', ...pids, '--for', '500ms']);
      for (const pid of pids)
        expect(stdout, stderr).toMatch(new RegExp(`shop.cjs ${pid} +\\d+% .* shop.cjs:`));
    } finally {
      pm2('kill');
    }
  });

  test('an inspector that was open before stays open', async () => {
    for (const [source, flags] of [
      [IDLE, ['--inspect']],
      [`require('node:inspector').open(0); ${IDLE}`, []],
    ]) {
      const target = await start({ 'main.cjs': source }, { flags });
      const before = target.ports();
      await target.record('200ms');
      expect([before.length, target.ports()]).toEqual([1, before]);
    }
  });

  test.each([
    ['would listen on 0.0.0.0', IDLE, { flags: ['--inspect-port=0.0.0.0:0'] }],
    [
      'would not tell us its address',
      IDLE,
      { env: { NODE_OPTIONS: '--inspect-publish-uid=stderr' } },
    ],
    [
      'permission model',
      IDLE,
      {
        flags: [
          process.allowedNodeEnvironmentFlags.has('--permission')
            ? '--permission'
            : '--experimental-permission',
          '--allow-fs-read=*',
          '--no-warnings',
        ],
      },
    ],
    ['has taken SIGUSR1', IDLE, { flags: ['--heapsnapshot-signal=SIGUSR1'] }],
    ['has taken SIGUSR1', `process.on('SIGUSR1', () => console.error('signal')); ${IDLE}`, {}],
    [
      'does not catch SIGUSR1',
      `const it = () => {}; process.on('SIG' + 'USR1', it).off('SIGUSR1', it); ${IDLE}`,
      {},
    ],
  ])('a refusal is one line, and the process is untouched: %s', async (reason, source, options) => {
    const target = await start({ 'main.cjs': source }, options);
    const { status, stderr } = await target.attach(target.pid);
    expect([status, stderr.split('\n')]).toEqual([2, [expect.stringContaining(reason), '']]);
    expect([target.output.stderr, target.child.signalCode, target.place.list('tmp')]).toEqual([
      '',
      null,
      ['README'],
    ]);
  });

  test('a listener for SIGUSR1 that could not be seen is called once, and the command says so', async () => {
    const target = await start({
      'main.cjs': `process.on('SIG' + 'USR1', () => console.log('heard')); ${IDLE}`,
    });
    expect((await target.attach(target.pid)).stderr).toContain('a listener of its own for SIGUSR1');
    expect(await target.line()).toBe('heard');
  });

  test('what is not Node, or not there, is refused', async () => {
    const other = spawn('sleep', ['60']);
    const ended = endWithTest(other);
    const refusalOf = (pid) => app().tickmark(['attach', String(pid)]);
    expect(refusalOf(other.pid)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('sleep is not Node'),
    });
    other.kill('SIGTERM');
    expect(await ended).toEqual([null, 'SIGTERM']);
    expect(refusalOf(other.pid)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no such process'),
    });
  });

  test('a process that exits meanwhile has its figures, and its own exit code', async () => {
    const target = await start({
      'main.cjs': `${SPIN} process.stdin.on('data', () => { spin(300); process.exit(7); }); console.log('ready');`,
    });
    const attached = target.attach(target.pid);
    await eventually(() => expect(attached.printed.stderr).toContain('until Ctrl-C'));
    target.child.stdin.write('\n');
    expect(await attached).toMatchObject({ status: 0, stdout: expect.stringContaining('spin') });
    expect([
      await target.ended,
      target.place.list('tmp').filter((it) => it.includes('attach')),
    ]).toEqual([[7, null], []]);
  });

  test.runIf(process.getuid() === 0)(
    "root attaches to another user's process, through a directory that is closed to all others",
    async () => {
      const uid = 65_534;
      const target = await start(
        { 'main.cjs': `${SPIN} setInterval(spin, 20, 5); console.log('ready');` },
        { uid, gid: uid },
      );
      const attached = target.attach(target.pid);
      await eventually(() => expect(attached.printed.stderr).toContain('until Ctrl-C'));
      const held = readdirSync(`/proc/${attached.command.pid}/fd`).map(
        (it) => `/proc/${attached.command.pid}/fd/${it}`,
      );
      const box = held
        .map((it) => {
          try {
            return readlinkSync(it);
          } catch {
            return '';
          }
        })
        .find((it) => /tickmark-attach-\w+$/.test(it));
      expect(statSync(box)).toMatchObject({ uid, mode: 0o40700 });
      await sleep(500);
      attached.command.kill('SIGINT');
      expect([(await attached).stdout, statSync(box, { throwIfNoEntry: false })]).toEqual([
        expect.stringContaining('spin'),
        undefined,
      ]);
    },
  );

  test.runIf(spawnSync('unshare', ['-n', 'ip', 'link', 'set', 'lo', 'up']).status === 0)(
    'in a network of its own: the default port works, and is refused while another process has it',
    () => {
      const place = app({
        'idle.cjs': IDLE,
        'main.cjs': `const { spawn, spawnSync } = require('node:child_process'); const { once } = require('node:events');
          const child = spawn(process.execPath, ['idle.cjs']);
          const attach = () => spawnSync(process.execPath, [process.argv[2], 'attach', child.pid, '--for', '100ms'], { encoding: 'utf8' });
          once(child.stdout, 'data').then(async () => {
            const free = attach();
            await once(require('node:net').createServer().listen(9229, '127.0.0.1'), 'listening');
            console.log(JSON.stringify([free.status, attach().stderr])); child.kill(); process.exit();
          });`,
      });
      const script = 'ip link set lo up && exec "$0" main.cjs "$1"';
      const { stdout, stderr } = place.exec('unshare', [
        '-n',
        'sh',
        '-c',
        script,
        process.execPath,
        cli,
      ]);
      expect(JSON.parse(stdout), stderr).toEqual([
        0,
        expect.stringContaining('needs port 9229, which another process has'),
      ]);
    },
  );

  test('ps and lsof, as on macOS, tell what /proc does', async ({ skip }) => {
    program('lsof', skip);
    const source = `const server = require('node:net').createServer().listen(0, '127.0.0.1', () => console.log(server.address().port));`;
    const { pid, first } = await start({ 'main.cjs': source });
    const [byTools, byProc] = [posix, linux].map((it) => [
      it.listenersOf(pid),
      it.processes().find((it) => it.pid === pid),
    ]);
    expect(byTools).toEqual(byProc);
    expect(byProc[0]).toEqual([{ host: '127.0.0.1', port: Number(first) }]);
  });
});
