import Hapi from '@hapi/hapi';
import { getRequestListener } from '@hono/node-server';
import Router from '@koa/router';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { describe, expect, onTestFinished, test } from 'vitest';
import { monitor, nameRequest } from '../../src/on.js';
import { range } from '../support/numbers.js';
import { treeNow } from '../tree/recording.js';
import { figures, get, serve } from './serving.js';

const answer = (_, response) => response.end();
const word = (i) => `user${'abcdefghij'[i % 10]}${'abcdefghij'[Math.floor(i / 10)]}`;

async function namesAfter(url, paths, init?) {
  for (const path of paths) await get(url + path, init);
  return Object.fromEntries(
    Object.entries(figures('http')).filter(([name]) => !/^\dxx$/.test(name)),
  );
}

describe.each([
  ['Express 4', express4, '*'],
  ['Express 5', express5, '/{*all}'],
])('%s', (_, express, everything) => {
  test('a request that a middleware answers is named by the route that it was meant for', async () => {
    const site = express()
      .use((request, response, next) =>
        request.query.status ? response.sendStatus(+request.query.status) : next(),
      )
      .use('/orgs/:org', express.Router().post('/teams/new', answer).get('/teams/:slug', answer))
      .get('/:page', answer)
      .get(everything, answer);
    const { url } = await serve(site);
    const paths = [
      '/orgs/a/teams/new?status=200',
      '/orgs/b/teams/red?status=401',
      '/orgs/c/teams/blue',
    ];
    expect(await namesAfter(url, [...paths, '/logo.png?status=200', '/a/b?status=401'])).toEqual({
      'GET /orgs/:org/teams/:slug': 3,
      'GET /logo.png': 1,
      '(not found)': 1,
    });
  });

  test('a whole path that a middleware puts back inside a mount has its beginning once', async () => {
    const api = express
      .Router()
      .use((request, _, next) => ((request.url = request.originalUrl), next()))
      .get('/-/site/data/:kind', answer)
      .get('/-/site/later', (_, __, next) => next());
    const { url } = await serve(express().use('/-/site/', api).use(answer));
    expect(await namesAfter(url, ['/-/site/data/packages', '/-/site/later'])).toEqual({
      'GET /-/site/data/:kind': 1,
      'GET /-/site/later': 1,
    });
  });

  test("a mount's parameters have their names, through routers and applications", async () => {
    const posts = express.Router().get('/posts', answer);
    const admin = express().use('/teams/:team', posts);
    const { url } = await serve(express().use('/users/:name', posts).use('/:lang/admin', admin));
    const paths = [
      '/users/alice/posts',
      '/users/users/posts',
      '/USERS/a%20b/posts?x',
      '/admin/admin/teams/t/posts',
    ];
    expect(await namesAfter(url, paths)).toEqual({
      'GET /users/:name/posts': 3,
      'GET /:lang/admin/teams/:team/posts': 1,
    });
  });

  test('routers that fail keep their own names, whoever handles the error', async () => {
    const failing = () => express.Router().get('/:id', (_, __, next) => next(new Error()));
    const site = express().use('/api/orders', failing()).use('/api/users', failing());
    // eslint-disable-next-line @typescript-eslint/no-unused-vars -- Four parameters make it an error handler.
    site.use('/api', (error, request, response, next) => response.status(500).end());
    const { url } = await serve(site);
    expect(await namesAfter(url, ['/api/orders/x', '/api/users/y'])).toEqual({
      'GET /api/orders/:id': 1,
      'GET /api/users/:id': 1,
    });
  });

  test('a catch-all names only the requests that it answers', async () => {
    const site = express()
      .all(everything, (request, response, next) => (request.query.mine ? response.end() : next()))
      .use('/health', answer);
    const { url } = await serve(site);
    expect(await namesAfter(url, ['/health', '/nothing', '/any/thing?mine=1'])).toEqual({
      'GET /health': 1,
      '(not found)': 1,
      [`GET ${everything}`]: 1,
    });
  });

  test("a mount's parameter has its name after a rewrite, and behind a wrapper", async () => {
    const posts = () => express.Router().get('/posts', answer);
    const [wrapped, inner] = [posts(), express().get('/posts', answer)];
    const site = express()
      .use((request, _, next) => ((request.url = request.url.replace(/^\/v\d/, '')), next()))
      .use('/users/:name', posts())
      .use('/teams/:team', (...all) => wrapped(...all))
      .use('/shops/:shop', (...all) => inner(...all));
    const { url } = await serve(site);
    const paths = ['/v1/users/ada', '/users/bob', '/v2/teams/red', '/teams/blue', '/shops/corner'];
    expect(
      await namesAfter(
        url,
        paths.map((it) => `${it}/posts`),
      ),
    ).toEqual({
      'GET /users/:name/posts': 2,
      'GET /teams/:team/posts': 2,
      'GET /shops/:shop/posts': 1,
    });
  });

  test('a value may stand twice in a path, in any script', async () => {
    const posts = express.Router().get('/posts', answer);
    const { url } = await serve(express().use('/:from/to/:to', posts));
    const paths = ['😀/to/😀', 'to/to/to', 'o/to/t', 'a%2Fb/to/c'].map((it) => `/${it}/posts`);
    expect(await namesAfter(url, paths)).toEqual({ 'GET /:from/to/:to/posts': 4 });
  });

  test('a mount by a regular expression is learned, unless all that varies is in its groups', async () => {
    const posts = () => express.Router().get('/posts', answer);
    const site = express()
      .use(/^\/users\/\w+/, posts())
      .use(/^\/teams\/(\w+)/, posts());
    const { url } = await serve(site);
    const paths = range(40).flatMap((i) => [`/users/${word(i)}/posts`, `/teams/${word(i)}/posts`]);
    expect(await namesAfter(url, paths)).toEqual({
      'GET /users/:param/posts': 40,
      'GET /teams/*/posts': 40,
    });
  });

  test('a catch-all is one row, also for the path that has nothing to catch', async () => {
    const { url } = await serve(express().get(everything, answer));
    expect(await namesAfter(url, ['/', '/a', '/a/b'])).toEqual({ [`GET ${everything}`]: 3 });
  });

  test('a path that middleware refuses gets no row of its own', async () => {
    const site = express()
      .use((request, response, next) => (request.query.key ? next() : response.sendStatus(401)))
      .get('/invite/:code', answer);
    const { url } = await serve(site);
    expect(await namesAfter(url, ['/invite/plum-otter-lake', '/invite/x?key=1'])).toEqual({
      'GET /invite/:code': 2,
    });
  });

  test('many routes under one prefix stay apart', async () => {
    const site = express();
    for (const i of range(40)) site.get(`/api/${word(i)}`, answer);
    const { url } = await serve(site);
    expect(
      Object.keys(
        await namesAfter(
          url,
          range(40).map((i) => `/api/${word(i)}`),
        ),
      ),
    ).toHaveLength(40);
  });
});

test("Express 4's parameter with a pattern of its own is found where it is", async () => {
  const pages = express4.Router().get('/:page', answer);
  const { url } = await serve(express4().use('/:lang(en|de)/content', pages));
  expect(await namesAfter(url, ['/en/content/a', '/de/content/b'])).toEqual({
    'GET /:lang/content/:page': 2,
  });
});

test('under Koa, fixed routes stay apart, and a path that is only ever refused gets no row', async () => {
  const fixed = range(40).map((i) => `/api/${word(i)}`);
  const router = new Router().get([...fixed, '/invite/:code'], (context) => (context.body = 'ok'));
  const site = new Koa()
    .use((context, next) => (context.query.deny ? void (context.status = 401) : next()))
    .use(router.routes());
  const { url } = await serve(site.callback());
  // Whoever looks after the first round cannot tell them from a parameter yet.
  expect(await namesAfter(url, fixed)).toEqual({ 'GET /api/:param': 40 });
  const refused = ['/invite/plum-otter-lake?deny=1', `${fixed[0]}?deny=1`];
  const names = {
    ...Object.fromEntries(fixed.map((path, i) => [`GET ${path}`, i === 0 ? 3 : 2])),
    '(not found)': 1,
  };
  expect(await namesAfter(url, [...fixed, ...refused])).toEqual(names);
  expect(treeNow()).toMatchObject(
    Object.fromEntries(Object.entries(names).map(([name, calls]) => [name, { calls }])),
  );
});

test('Fastify names a request that a hook or a schema refuses', async () => {
  onTestFinished(monitor({ http: true }).stop);
  const site = Fastify()
    .addHook('onRequest', async (request, reply) => request.query.deny && reply.code(401).send())
    .post('/invite/:code', { schema: { body: { type: 'object' } } }, () => 'ok');
  await site.ready();
  const { url } = await serve(site.routing);
  const paths = ['/invite/SecretCode?deny=1', '/invite/Other', '/nothing'];
  expect(await namesAfter(url, paths, { method: 'POST' })).toEqual({
    'POST /invite/:code': 2,
    '(not found)': 1,
  });
});

/** Each serves three routes, and calls `handle` with its own kind of request. */
const ROUTES = ['/users/:name', '/api/health', '/api/login'];
const WITHOUT_PATTERNS = {
  Koa(handle) {
    const router = new Router().get(ROUTES, (context) => (context.body = handle(context)));
    return new Koa().use(router.routes()).callback();
  },
  Hono: (handle) =>
    getRequestListener(
      new Hono().on('GET', ROUTES, (context) => context.text(handle(context))).fetch,
      {
        overrideGlobalObjects: false,
      },
    ),
  async hapi(handle) {
    const server = Hapi.server();
    server.route(
      ROUTES.map((path) => ({
        method: 'GET',
        path: path.replace(':name', '{name}'),
        handler: handle,
      })),
    );
    await server.initialize();
    return server.listener.listeners('request')[0];
  },
};

test.each(Object.entries(WITHOUT_PATTERNS))(
  'under %s, the routes are learned',
  async (_, create) => {
    const { url } = await serve(await create(() => 'ok'));
    const paths = [
      ...range(80).flatMap((i) => [`/users/${word(i)}`, `/${word(i)}.php`]),
      ...ROUTES.slice(1),
    ];
    const names = {
      'GET /users/:param': 80,
      'GET /api/health': 1,
      'GET /api/login': 1,
      '(not found)': 80,
    };
    expect(await namesAfter(url, paths)).toEqual(names);
    const roots = Object.entries(treeNow()).filter(([name]) => !name.includes('127.0.0.1'));
    expect(Object.fromEntries(roots.map(([name, { calls }]) => [name, calls]))).toEqual(names);
  },
);

test.each(
  Object.entries({
    ...WITHOUT_PATTERNS,
    Express: (handle) =>
      express5().get(ROUTES, (request, response) => response.end(handle(request))),
    Fastify: async (handle) => (await Fastify().get(ROUTES[0], handle).ready()).routing,
  }),
)("nameRequest takes %s's own request", async (_, create) => {
  const { url } = await serve(
    await create((request) => (nameRequest(request, 'query user'), 'ok')),
  );
  expect(await namesAfter(url, ['/users/a'])).toEqual({ 'query user': 1 });
});
