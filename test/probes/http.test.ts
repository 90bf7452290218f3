import express from 'express';
import Fastify from 'fastify';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { callTree, monitor, report, snapshot, timer } from '../../src/on.js';
import { Admission } from '../../src/probes/http/admission.js';
import { routeOfUrl } from '../../src/probes/http/paths.js';
import { app, onWindows } from '../support/app.js';
import { range } from '../support/numbers.js';
import { treeNow, turn } from '../tree/recording.js';
import { figures, get, serve } from './serving.js';

test('under concurrent keep-alive load on Express, no span is under the route of another request', async () => {
  const site = express().use((request, _, next) =>
    timer.measure(`auth ${request.method}`, turn).then(() => next()),
  );
  const work = (name) => async (_, response) => {
    await Promise.all([1, 2].map(() => timer.measure(name, turn)));
    response.end();
  };
  site.use(
    '/orders',
    express
      .Router()
      .get('/:order', work('read'))
      .get('/:order/bad', () => Promise.reject(new Error())),
  );
  site.post('/users/:user', express.json(), work('write'));
  site.put('/raw', (request, response) =>
    request.resume().on('end', () => work('store')(request, response)),
  );
  const { url } = await serve(site);
  vi.spyOn(console, 'error').mockReturnValue();
  const body = {
    body: JSON.stringify(['x'.repeat(90_000)]),
    headers: { 'content-type': 'application/json' },
  };
  const ask = (i) =>
    [
      () => get(`${url}/orders/o${i}?token=secret`),
      () => get(`${url}/users/u${i}`, { method: 'POST', ...body }),
      () => get(`${url}/raw`, { method: 'PUT', ...body }),
    ][i % 3]();
  await Promise.all(
    range(10).map(async (lane) => {
      for (const i of range(15)) await ask(lane + i);
    }),
  );
  await get(`${url}/orders/x/bad`);

  const calls = Object.entries(treeNow()).flatMap(([path, it]) =>
    path.includes('>') ? [[path, it.calls]] : [],
  );
  expect(Object.fromEntries(calls)).toEqual({
    'GET /orders/:order>auth GET': 50,
    'GET /orders/:order>read': 100,
    'POST /users/:user>auth POST': 50,
    'POST /users/:user>write': 100,
    'PUT /raw>auth PUT': 50,
    'PUT /raw>store': 100,
    'GET /orders/:order/bad>auth GET': 1,
  });
  expect(figures('http')).toMatchObject({ 'GET /orders/:order': 50, '2xx': 150, '5xx': 1 });
  expect(report()).not.toContain('secret');
});

test("Fastify's pattern names a request, and an outgoing one is its child", async () => {
  const site = Fastify()
    .get('/by/:slug', () => get(`${url}/inner`))
    .get('/inner', () => 'hello');
  await site.ready();
  const { url, port } = await serve(site.routing);
  expect(await get(`${url}/by/ada`)).toBe('hello');
  expect(figures('http')).toEqual({ 'GET /by/:slug': 1, 'GET /inner': 1, '2xx': 2 });
  expect(treeNow()[`GET /by/:slug>GET 127.0.0.1:${port}`].calls).toBe(1);
});

test('https is timed at both ends, and keeps no credential', async () => {
  onTestFinished(monitor({ http: true }).stop);
  // A shared key needs no certificate.
  const psk = Buffer.alloc(32, 1);
  const tls = { ciphers: 'PSK+HIGH', maxVersion: 'TLSv1.2' } as const;
  const server = https.createServer({ ...tls, pskCallback: () => psk }, (_, it) => it.end());
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const request = https.get(`https://ann:secret@127.0.0.1:${port}/orders/12?token=secret`, {
    ...tls,
    pskCallback: () => ({ psk, identity: 'test' }),
    checkServerIdentity() {},
  });
  const [response] = await once(request, 'response');
  await once(response.resume(), 'close');
  await vi.waitFor(() => expect(figures('http')).toEqual({ 'GET /orders/:id': 1, '2xx': 1 }));
  expect(figures('http:client')).toEqual({ [`GET 127.0.0.1:${port}`]: 1, '2xx': 1 });
});

test('aborted requests, failed connections and upgrades end their spans', async () => {
  const { server, url, port } = await serve((request, response) => {
    if (request.url === '/cut') response.write('part', () => response.destroy());
    else if (request.url === '/ok') response.end();
    else request.socket.destroy();
  });
  server.on('upgrade', (_, socket) =>
    socket.end('HTTP/1.1 101 OK\r\nConnection: upgrade\r\nUpgrade: x\r\n\r\n'),
  );
  const ask = (path, headers?) =>
    new Promise((resolve) => {
      const request = http.get(url + path, { headers, agent: false }, (it) =>
        it.resume().on('error', resolve),
      );
      request
        .on('upgrade', (_, socket) => socket.destroy())
        .on('error', resolve)
        .on('close', resolve);
    });
  for (const path of ['/cut', '/drop', '/ok'])
    await Promise.all([ask(path), get(url + path).catch(() => {})]);
  await ask('/', { connection: 'upgrade', upgrade: 'x' });
  const pipelined = connect(port, '127.0.0.1').resume();
  await once(pipelined.end('GET /ok HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(2)), 'close');
  await once(server.close(), 'close');
  await Promise.all([ask('/'), get(url).catch(() => {})]);

  await expect
    .poll(() => figures('http:client'))
    .toEqual({ [`GET 127.0.0.1:${port}`]: 9, '1xx': 1, '2xx': 2, aborted: 2, failed: 4 });
  expect(figures('http')).toEqual({
    'GET /cut': 2,
    'GET /drop': 2,
    'GET /ok': 4,
    '2xx': 4,
    aborted: 4,
  });
});

test.each([
  ['/orders/42/items/7?card=1#x', '/orders/:id/items/:id'],
  ['/u/123e4567-e89b-12d3-a456-426614174000/', '/u/:id'],
  ['/commit/9fceb02d0ae598e95dc970b74767f19372d61af8', '/commit/:hash'],
  ['/v2/app.3f9a1c2b.js;jsessionid=1', '/v2/app.:hash.js'],
  ['/reset/ada@example.com/eyJhbGciOiJIUzI1NiJ9x', '/reset/:id/:id'],
  ['http://ada:secret@example.com', '/'],
])('without a pattern, %s is %s', (url, route) => expect(routeOfUrl(url)).toBe(route));

test("a scanner's paths do not crowd out a route that comes later", () => {
  const admission = new Admission();
  expect(range(50_000).filter((i) => admission.admits(`GET /x${i}`))).toHaveLength(100);
  expect(range(3).map(() => admission.admits('GET /real'))).toEqual([false, false, true]);
});

test('a response has arrived even if its body is never read', async () => {
  const { url, port } = await serve((_, response) => response.write('a', () => response.end('b')));
  const [response] = await once(http.get(url), 'response');
  await expect
    .poll(() => figures('http:client'))
    .toEqual({ [`GET 127.0.0.1:${port}`]: 1, '2xx': 1 });
  expect(await response.setEncoding('utf8').reduce((a, b) => a + b)).toBe('ab');
});

test.skipIf(onWindows)(
  "over Unix sockets, a request and its wait have the socket's path",
  async () => {
    onTestFinished(monitor({ http: true }).stop);
    onTestFinished(callTree({ waits: true }).stop);
    const paths = ['stock', 'prices'].map(app().path);
    for (const socketPath of paths) {
      const server = http.createServer((_, response) => response.end('ok')).listen(socketPath);
      onTestFinished(() => void server.close().closeAllConnections());
      await once(server, 'listening');
      await (await once(http.get({ socketPath }), 'response'))[0].toArray();
      await timer.measure('raw', async () => {
        await connect(socketPath).end('GET / HTTP/1.0\r\n\r\n').toArray();
      });
    }
    expect(figures('http:client')).toEqual({
      [`GET ${paths[0]}`]: 1,
      [`GET ${paths[1]}`]: 1,
      '2xx': 2,
    });
    const waits = JSON.parse(report({ view: 'waits', format: 'json' }));
    const peers = waits.filter(({ path, kind }) => path[0]?.name === 'raw' && kind === 'socket');
    expect(new Set(peers.map(({ peer }) => peer))).toEqual(new Set(paths));
    expect(snapshot().tree.serving.sockets).toEqual(paths.toSorted());
  },
);

test.skipIf(onWindows)('requests are named by the Unix socket that their agent chose', async () => {
  onTestFinished(monitor({ http: true }).stop);
  onTestFinished(callTree({ waits: true }).stop);
  const paths = ['stock', 'prices'].map(app().path);
  for (const path of paths) {
    const server = http.createServer((_, response) => response.end('ok')).listen(path);
    onTestFinished(() => void server.close().closeAllConnections());
    await once(server, 'listening');
  }
  async function ask(path) {
    const agent = Object.assign(new http.Agent(), { createConnection: () => connect(path) });
    await (await once(http.get('http://service/', { agent }), 'response'))[0].toArray();
  }
  await timer.measure('page', () => Promise.all([paths[0], ...paths].map(ask)));
  await ask(paths[1]);

  const [stock, prices] = paths.map((path) => `GET ${path}`);
  expect(figures('http:client')).toEqual({ [stock]: 2, [prices]: 2, '2xx': 4 });
  const sent = Object.entries(treeNow()).filter(([path]) => /GET (?!\/$)/.test(path));
  expect(Object.fromEntries(sent.map(([path, { calls }]) => [path, calls]))).toEqual({
    [`page>${stock}`]: 2,
    [`page>${prices}`]: 1,
    [prices]: 1,
  });
});

test.each([
  ['the client', (_, answer) => answer.destroy()],
  ['the server', (server) => server.closeAllConnections()],
])('a large body that %s cuts off is aborted', async (_, cutOff) => {
  const { server, url } = await serve((_, response) => response.end(Buffer.alloc(5e7)));
  const [answer] = await once(http.get(url), 'response');
  cutOff(
    server,
    answer.on('error', () => {}),
  );
  await expect.poll(() => figures('http')).toEqual({ 'GET /': 1, aborted: 1 });
});

test('an answer that was sent whole is not aborted, though the server hangs up at once', async () => {
  const { url } = await serve(
    (request, response) => (response.writeHead(413).end(), request.socket.destroy()),
  );
  await once(http.get(url), 'response');
  expect(figures('http')).toMatchObject({ '4xx': 1 });
});

test.each([
  ['as a list', ['Host', 'shop.test']],
  ['with a Host of its own', { host: 'shop.test' }],
  ['with a Host that has another port', { host: '127.0.0.1:1' }],
])('a request with headers %s keeps its port, also when it is refused', async (_, headers) => {
  const { server, port } = await serve((_, response) => response.end());
  const ask = () => http.get({ host: '127.0.0.1', port, headers, agent: false });
  await (await once(ask(), 'response'))[0].toArray();
  await once(server.close(), 'close');
  await once(ask(), 'error');
  expect(figures('http:client')).toEqual({ [`GET 127.0.0.1:${port}`]: 2, '2xx': 1, failed: 1 });
});
