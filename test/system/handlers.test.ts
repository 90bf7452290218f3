// Real libraries call the application's functions, and no code knows any of them.

import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { app, root } from '../support/app.js';
import { hasDatabases, startPostgres, startRedis } from '../support/databases.mjs';
import { installed, program } from './programs.js';

const SLEEP = `import { setTimeout as sleep } from 'node:timers/promises';\n`;
const NODES = process.env.TEST_RELEASE ? ['this', 'the newest'] : ['this'];
const nodeOf = (which, skip) => (which === 'this' ? process.execPath : program('node', skip));

/** Each has one handler `work`, which is called 12 times and waits on the line with `// waits`. */
const PROGRAMS = {
  ws: `import WebSocket, { WebSocketServer } from 'ws'; import { once } from 'node:events';
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 }); await once(server, 'listening');
    server.on('connection', (socket) => socket.on('message', async function work() {
      await sleep(2); // waits
      socket.send('ok');
    }));
    const client = new WebSocket('ws://127.0.0.1:' + server.address().port); await once(client, 'open');
    let left = 12;
    client.on('message', () => (--left ? left % 2 || setTimeout(send, 150) : process.exit()));
    function send() { client.send('a'); client.send('b'); }
    send();`,
  'socket.io': `import { Server } from 'socket.io'; import { io } from 'socket.io-client';
    import { createServer } from 'node:http'; import { once } from 'node:events';
    const http = createServer().listen(0, '127.0.0.1'); await once(http, 'listening');
    new Server(http).on('connection', (socket) => socket.on('ask', async function work(answer) {
      await sleep(2); // waits
      answer();
    }));
    const client = io('ws://127.0.0.1:' + http.address().port, { transports: ['websocket'] });
    let left = 12;
    (function ask() { client.emit('ask', () => (--left ? setTimeout(ask, 60) : process.exit())); })();`,
  'node-cron': `import cron from 'node-cron';
    let left = 12;
    async function work() {
      await sleep(2); // waits
      if (--left === 0) setImmediate(process.exit);
    }
    for (let i = 0; i < 6; i++) cron.schedule('* * * * * *', work);`,
  '@grpc/grpc-js': `import grpc from '@grpc/grpc-js'; import { promisify } from 'node:util';
    const same = (it) => it;
    const service = { ask: { path: '/a/ask', requestSerialize: same, requestDeserialize: same, responseSerialize: same, responseDeserialize: same } };
    const server = new grpc.Server();
    server.addService(service, { ask: async function work(call, answer) {
      await sleep(2); // waits
      answer(null, call.request);
    } });
    const port = await promisify(server.bindAsync).call(server, '127.0.0.1:0', grpc.ServerCredentials.createInsecure());
    const client = new (grpc.makeGenericClientConstructor(service))('127.0.0.1:' + port, grpc.credentials.createInsecure());
    let left = 12;
    (function ask() { client.ask(Buffer.from('a'), () => (--left ? setTimeout(ask, 60) : process.exit())); })();`,
};

const QUEUES = {
  bullmq: `import { Queue, Worker } from 'bullmq';
    const connection = { host: '127.0.0.1', port: Number(process.env.REDIS) };
    const name = 'q' + process.pid;
    const worker = new Worker(name, async function work() {
      await sleep(2); // waits
    }, { connection, concurrency: 2 });
    const queue = new Queue(name, { connection });
    let left = 12;
    const done = new Promise((resolve) => worker.on('completed', () => --left || resolve()));
    for (let i = 0; i < 12; i++) setTimeout(queue.add.bind(queue), 150 * (i >> 1), 'job', {});
    await done;
    await Promise.all([worker.close(), queue.close()]);`,
  'pg-boss': `import PgBoss from 'pg-boss';
    const boss = await new PgBoss(process.env.PG).start();
    const name = 'q' + process.pid;
    await boss.createQueue(name);
    await boss.insert(Array(12).fill({ name }));
    let left = 12;
    async function work() {
      await sleep(2); // waits
      if (--left === 0) setImmediate(process.exit);
    }
    for (let i = 0; i < 4; i++) await boss.work(name, { pollingIntervalSeconds: 0.5 }, work);`,
};

function record(files, packages, command, env?) {
  const place = app(files);
  for (const name of packages) place.link(name, join(installed, name));
  const ran = place.tickmark(['run', '--all', '--out', 'p.json', '--', ...command], env);
  expect(ran.status, ran.stderr).toBe(0);
  const view = (name) =>
    JSON.parse(place.tickmark(['report', 'p.json', '--view', name, '--format', 'json']).stdout);
  const rows = view('flat').filter(({ scope }) => scope === 'handler');
  return { view, rows, printed: ran.stderr };
}

function expectHandler(name, code, node, env?) {
  const source = SLEEP + code;
  const lineOf = (text) => source.split('\n').findIndex((line) => line.includes(text)) + 1;
  const packages = name === 'socket.io' ? [name, 'socket.io-client'] : [name.split('/')[0]];
  const { view, rows, printed } = record({ 'main.mjs': source }, packages, [node, 'main.mjs'], env);
  const handler = `work main.mjs:${lineOf('function work')}`;
  // Where a client is in the same process, a timer calls its function.
  expect(
    rows.filter(({ name }) => !name.startsWith('ask ')),
    printed,
  ).toMatchObject([{ name: handler, cnt: 12 }]);
  expect(view('waits').find(({ path }) => path[0]?.name === handler)).toMatchObject({
    kind: 'timer',
    line: lineOf('// waits'),
    count: 12,
  });
  // The time between its calls is idle.
  const ofWaits = view('findings').filter(({ kind }) => !['import', 'cpu', 'stall'].includes(kind));
  // pg-boss makes its tables when it starts.
  const lineOfStart = lineOf('.start()');
  expect(
    ofWaits.filter(({ line }) => line !== lineOfStart),
    printed,
  ).toEqual([]);
}

describe.each(NODES)('on %s Node', (which) => {
  test.for(Object.keys(PROGRAMS))('what %s calls is a handler', (name, { skip }) =>
    expectHandler(name, PROGRAMS[name], nodeOf(which, skip)),
  );

  describe.runIf(process.env.CI || hasDatabases())('with PostgreSQL and Redis', () => {
    let postgres, redis;
    beforeAll(async () => {
      [postgres, redis] = await Promise.all([startPostgres(), startRedis()]);
    }, 60_000);
    afterAll(() => Promise.all([postgres?.stop(), redis?.stop()]));

    test.for(Object.keys(QUEUES))('a job of %s is a call', (name, { skip }) =>
      expectHandler(name, QUEUES[name], nodeOf(which, skip), {
        PG: postgres.url,
        REDIS: String(redis.port),
      }),
    );
  });

  const TESTS = `
    test('quick', async () => { await new Promise((resolve) => setTimeout(resolve, 1)); });
    test('slow', async () => {
      await new Promise((resolve) => setTimeout(resolve, 700));
    });`;

  test.for([
    [
      'Vitest',
      'a.test.ts',
      `import { test } from 'vitest';\ntype A = 1;${TESTS}`,
      join(root, 'node_modules/vitest/vitest.mjs'),
      'run',
    ],
    ['Jest', 'a.test.js', `\n${TESTS}`, join(installed, 'jest/bin/jest.js')],
    ['node:test', 'a.test.mjs', `import { test } from 'node:test';\n${TESTS}`],
  ])('the slowest test of %s is a row', ([, file, source, script, ...args], { skip }) => {
    const runner = script ? [script, ...args] : ['--test'];
    const files = { [file]: source, 'package.json': '{}' };
    const { rows, printed } = record(files, [], [nodeOf(which, skip), ...runner]);
    expect(rows, printed).toMatchObject([
      { name: `${file}:4`, cnt: 1 },
      { name: `${file}:3`, cnt: 1 },
    ]);
    expect(rows[0].sum).toBeGreaterThan(690);
  });
});

test('a forgotten timer lingers, though its callback is a handler', () => {
  const place = app({
    'main.mjs': `import { readFile } from 'node:fs/promises';
      const flush = async () => {};
      setTimeout(() => flush(), 3000);
      await readFile('main.mjs');`,
  });
  place.tickmark(['run', '--all', '-o', 'p.json', '--', process.execPath, 'main.mjs']);
  const { stdout } = place.tickmark(['report', 'p.json', '--view', 'findings', '-f', 'json']);
  expect(JSON.parse(stdout)).toContainEqual(expect.objectContaining({ kind: 'linger', line: 3 }));
});
