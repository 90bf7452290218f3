import { once } from 'node:events';
import http from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { monitor, report, snapshot, timer } from '../../src/on.js';
import { merge, parse, render } from '../../src/report/index.js';
import { recordTree, turn } from './recording.js';

const viewNow = (view) => JSON.parse(report({ view, format: 'json' }));
const hangsNow = () => viewNow('findings').filter(({ kind }) => kind === 'hang');
const lineHere = () => Number(new Error().stack.split('\n')[2].split(':').at(-2));
const never = () => new Promise(() => {});

async function serve(routes) {
  const clock = recordTree({ waits: true });
  onTestFinished(monitor({ http: true }).stop);
  const server = http.createServer((request, response) => {
    routes[request.url.split('/')[1]](response, request.url);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const agent = new http.Agent({ keepAlive: true });
  /** Resolves once the server has it, to how to hang up. */
  async function send(path) {
    const sent = http.get({ port: server.address().port, host: '127.0.0.1', path, agent });
    sent.on('error', () => {}).on('response', (it) => it.resume());
    const [{ socket }] = await once(server, 'request');
    await turn();
    return () => (sent.destroy(), once(socket, 'close'));
  }
  return { clock, send };
}

const served = (rows) => rows.filter(({ path }) => path[0].scope === 'http');

test('requests that wait for a leaked pool are listed on their innermost line, and are a hang', async () => {
  let free = 3;
  const line = lineHere() + 2;
  async function connect() {
    if (free-- <= 0) await never();
  }
  const { clock, send } = await serve({
    async orders(response) {
      await connect();
      clock.advance(12);
      response.end();
    },
  });
  for (let id = 1; id <= 5; id++) await send(`/orders/${id}`);
  clock.advance(500);
  const path = [{ scope: 'http', name: 'GET /orders/:id' }];
  const file = 'test/tree/open-calls.test.ts';
  expect(served(viewNow('open'))).toEqual([{ path, count: 2, oldest: 500, file, line }]);
  expect(hangsNow()).toEqual([]);
  clock.advance(17_700);
  const text =
    '2 calls of GET /orders/:id have not ended, the oldest for 18.2 s, where most take 12.0 ms';
  expect(hangsNow()).toMatchObject([{ text, path, line }]);

  const saved = [1, 2].map(() => parse(JSON.stringify(snapshot())));
  expect(served(JSON.parse(render(merge(saved), { view: 'open', format: 'json' })))).toEqual([
    { path, count: 4, oldest: 18_200, file, line },
  ]);
});

test('a request whose client has left is a hang, and no wait for a socket', async () => {
  const line = lineHere() + 1;
  const { clock, send } = await serve({ stuck: async () => await never() });
  for (let i = 0; i < 3; i++) {
    const hangUp = await send('/stuck');
    clock.advance(2000);
    await hangUp();
  }
  expect(served(viewNow('open'))).toEqual([]);
  // The clock has moved within the test's own code.
  expect(viewNow('findings').filter(({ kind }) => kind !== 'stall')).toMatchObject([
    {
      kind: 'hang',
      text: '3 calls of GET /stuck ended only because the client left, after up to 2.00 s',
      line,
    },
  ]);
});

test('an event stream, a long poll and a span around the program are open, and no hang', async () => {
  const { clock, send } = await serve({
    events: (response) => response.write('data: 1\n\n'),
    poll(response) {
      const timeout = setTimeout(() => response.end(), 60_000);
      onTestFinished(() => clearTimeout(timeout));
    },
  });
  timer.measure('main', never);
  const hangUps = [await send('/events'), await send('/poll')];
  clock.advance(30_000);
  const own = viewNow('open').filter(({ path }) => path[0].scope !== 'http:client');
  expect(own.map(({ path }) => path[0].name)).toEqual(['main', 'GET /events', 'GET /poll']);
  expect(hangsNow()).toEqual([]);
  for (const hangUp of hangUps) await hangUp();
  expect(hangsNow()).toEqual([]);
});

test('on a busy name, the calls after one that stays open are traced', async () => {
  const clock = recordTree({ waits: true });
  const line = lineHere() + 4;
  async function job(isStuck, next) {
    await turn();
    next();
    if (isStuck) await never();
    clock.advance(5);
  }
  for (let i = 1; i <= 3000; i++)
    await new Promise((next) => setImmediate(job, i > 2000 && i % 400 === 0, next));
  expect(hangsNow()).toMatchObject([{ text: expect.stringMatching(/^2 calls of job/), line }]);
});
