// Programs whose functions are wrapped. The fields are those of `expectTheSame`.

import { expect } from 'vitest';

const SERVER = `import http from 'node:http';
  const server = http.createServer((request, response) => {
    response.statusCode = request.url === '/missing' ? 404 : 200;
    response.end('{"a":1}');
  }).listen(0, '127.0.0.1').unref();
  await new Promise((resolve) => server.on('listening', resolve));
  const url = 'http://127.0.0.1:' + server.address().port;`;

const lines = (...texts) => texts.map((text) => `${text}\n`).join('');

export const FUNCTIONS = {
  "promises, timers and the program's own async context, from inside a span": {
    source: `import { AsyncLocalStorage } from 'node:async_hooks'; import { inspect } from 'node:util';
      const early = setTimeout(() => {});
      await timer.measure('outer', async () => {
        say(inspect(Promise.resolve(1)), Reflect.ownKeys(setTimeout(() => {})).length === Reflect.ownKeys(early).length);
        const storage = new AsyncLocalStorage();
        await Promise.all([1, 2].map((id) => storage.run(id, timer.wrap('task', async () => { await sleep(1); say(storage.getStore()); }))));
      });`,
    does: { stdout: lines('Promise { 1 } true', '1', '2') },
    spans: { outer: 1, task: 2 },
  },

  'HTTP with as many listeners as Node allows, and a body that is read late': {
    source: `${SERVER} timer.count('loaded');
      server.on('request', ({ socket }) => { while (socket.listenerCount('close') < socket.getMaxListeners()) socket.on('close', () => {}); });
      const request = http.get(url + '/missing');
      for (let i = 0; i < 9; i++) request.on('close', () => {});
      const response = await new Promise((resolve) => request.on('response', resolve));
      await sleep(20);
      say(response.statusCode, await response.toArray(), await (await fetch(url)).text());
      server.closeAllConnections();`,
    does: { stdout: lines('404 {"a":1} {"a":1}'), stderr: '' },
    spans: {},
  },

  'a knex query that is finished after the call': {
    libraries: ['knex', 'pg', 'pg-mem'],
    source: `import { newDb } from 'pg-mem';
      const knex = newDb().adapters.createKnex();
      await knex.schema.createTable('t', (table) => table.integer('id'));
      await knex('t').insert([1, 2, 3, 4, 5].map((id) => ({ id })));
      const remove = timer.wrap('remove', () => knex('t').del());
      const findId = () => sleep(20).then(() => 1);
      const query = remove();
      await query.where({ id: await findId() });
      await timer.measure('remove', () => knex('t').del()).where({ id: 2 }).catch(say);
      await Tick.wrap('remove', () => knex('t').del()).where({ id: 3 }).finally(() => say('done'));
      await remove().where({ nothing: 1 }).catch(() => say('refused'));
      say(remove().where({ id: 4 }).toString());
      await sleep(20);
      say((await knex('t').pluck('id')).sort().join());
      await knex.destroy();`,
    does: { stdout: lines('done', 'refused', 'delete from "t" where "id" = 4', '4,5') },
    spans: { remove: 4 },
  },

  "got's promise, with its members": {
    libraries: ['got'],
    source: `import got from 'got'; ${SERVER}
      const get = timer.wrap('get', (path) => got(url + path, { retry: { limit: 0 } }));
      try { await get('/missing').json(); } catch (error) { say(error.name); }
      say((await get('/').json()).a, (await get('/')).statusCode);
      const cancelled = get('/');
      cancelled.cancel();
      await cancelled.catch((error) => say(error.name));`,
    does: { stdout: lines('HTTPError', '1 200', 'CancelError') },
    spans: { get: 4 },
  },

  "Bluebird's, execa's, p-lazy's and Node's own promises": {
    libraries: ['bluebird', 'execa', 'p-lazy'],
    source: `import Bluebird from 'bluebird'; import { execa } from 'execa'; import PLazy from 'p-lazy';
      import { exec } from 'node:child_process'; import { promisify } from 'node:util';
      const same = (value) => { const result = timer.measure('x', () => value); say(result === value); return result; };
      say(await same(Bluebird.delay(5, [1, 2])).finally(() => {}));
      await same(Bluebird.reject(new TypeError('no'))).catch(TypeError, ({ message }) => say(message));
      const subprocess = same(execa('echo', ['a']));
      say(subprocess.pid > 0, (await subprocess).stdout);
      const lazy = same(new PLazy((resolve) => resolve(say('started'))));
      await sleep(5);
      say('not yet');
      await lazy;
      const running = same(promisify(exec)('echo b'));
      say(running.child.pid > 0, (await running).stdout.trim());`,
    does: {
      stdout: lines(
        true,
        '1,2',
        true,
        'no',
        true,
        'true a',
        true,
        'not yet',
        'started',
        true,
        'true b',
      ),
    },
    spans: { x: 5 },
  },

  'rejections that nobody handles, of every kind of promise': {
    libraries: ['bluebird'],
    source: `import Bluebird from 'bluebird'; import { AsyncLocalStorage } from 'node:async_hooks';
      const reported = [];
      process.on('unhandledRejection', ({ message }) => reported.push(message));
      const late = (Kind, name) => new Kind((_, reject) => setTimeout(reject, 1, new Error(name)));
      const kinds = {
        plain: (name) => late(Promise, name),
        async: async (name) => { await late(Promise, name); },
        subclass: (name) => late(class extends Promise {}, name),
        symbol: (name) => Object.assign(late(Promise, name), { [Symbol()]: 1 }),
        hidden: (name) => Object.defineProperty(late(Promise, name), 'hidden', { value: 1 }),
        bluebird: (name) => late(Bluebird, name),
      };
      for (const run of [(work) => work(), (work) => new AsyncLocalStorage().run({}, work)]) run(() => {
        for (const [name, fail] of Object.entries(kinds)) {
          const call = timer.wrap('x', fail);
          call('caught').catch(() => {});
          (async () => { try { await call('awaited'); } catch {} })();
          call(name);
        }
      });
      Promise.resolve(timer.measure('x', () => kinds.symbol('resolved')));
      timer.measure('x', () => { const own = kinds.symbol('its own'); own.catch(() => {}); return own; });
      process.on('exit', () => say(reported.sort().join()));`,
    does: {
      stdout: lines(
        'async,async,bluebird,bluebird,hidden,hidden,plain,plain,resolved,subclass,subclass,symbol,symbol',
      ),
    },
    spans: { x: 36 },
  },

  'libraries that go by the kind, the source or the metadata of a function': {
    libraries: [
      'async',
      'awilix',
      'fastify',
      'is-async-function',
      'is-generator-function',
      'reflect-metadata',
    ],
    source: `import 'reflect-metadata'; import async from 'async'; import * as awilix from 'awilix';
      import fastify from 'fastify'; import isAsync from 'is-async-function';
      import isGenerator from 'is-generator-function'; import { inspect } from 'node:util';
      say(await async.mapLimit([1, 2, 3], 2, timer.wrap('f', async (n) => n * 2)));
      say(isAsync(timer.wrap(async () => {})), isGenerator(timer.wrap(function* () {})));
      say(inspect([async function a() {}, function* b() {}, async function* c() {}].map((it) => timer.wrap(it)), { breakLength: 200 }));

      const container = awilix.createContainer({ injectionMode: 'CLASSIC' }).register({
        port: awilix.asValue(80),
        url: awilix.asFunction(timer.wrap('f', (port) => 'host:' + port)),
        client: awilix.asClass(timer.wrap('f', class { constructor(url) { this.url = url; } })),
      });
      say(container.resolve('client').url);

      const server = fastify();
      const plugin = async (instance) => instance.get('/', timer.wrap('f', (_, reply) => reply.send('hi')));
      await timer.measure('register', () => server.register(timer.wrap('f', plugin)));
      say((await server.inject('/')).body);

      for (const target of [() => {}, class {}]) {
        Reflect.defineMetadata('path', '/users', target);
        say(Reflect.getOwnMetadata('path', timer.wrap(target)));
      }`,
    does: {
      stdout: lines(
        '2,4,6',
        'true true',
        '[ [AsyncFunction: a], [GeneratorFunction: b], [AsyncGeneratorFunction: c] ]',
        'host:80',
        'hi',
        '/users',
        '/users',
      ),
    },
    spans: { f: 7 },
  },

  'a wrapped class, and wrapped methods': {
    source: `class Base { static inherited() { return 'inherited'; } }
      class Real extends Base {
        static made = 0; static #secret = 7; #own = 1;
        static secret() { return this.#secret; }
        constructor() { super(); Real.made++; this.direct = new.target === Real; }
        own() { return this.#own; }
      }
      const Wrapped = timer.wrap(timer.wrapAll(Real));
      class Sub extends Wrapped {}
      const [one, sub] = [new Wrapped(), new Sub()];
      say(one.direct, sub.direct, sub instanceof Sub, one instanceof Wrapped, one.own());
      Wrapped.made += 10;
      say(Wrapped.inherited(), Wrapped.made, Real.made, Wrapped.secret(), String(Wrapped) === String(Real));
      try { Wrapped(); } catch (error) { say(error.message); }`,
    does: {
      stdout: lines(
        'true false true true 1',
        'inherited 12 12 7 true',
        "Class constructor Real cannot be invoked without 'new'",
      ),
    },
    spans: { Real: 3, 'Real.own': 1, 'Real.secret': 1, 'Real.inherited': 1 },
  },

  'generators in a stream pipeline, and one that is closed early': {
    source: `import { pipeline } from 'node:stream/promises';
      const source = timer.wrap('g', async function* () { try { yield 1; yield 2; } finally { say('closed'); } });
      const double = timer.wrap('g', async function* (numbers) { for await (const n of numbers) yield 2 * n; });
      await pipeline(source, double, async (numbers) => { for await (const n of numbers) say(n); });
      for await (const n of timer.measure('returned', () => source())) if (n) break;
      const strict = timer.wrap('g', function* ({ needed }) { yield needed; });
      try { strict(); } catch { say('at the call'); }`,
    does: { stdout: lines(2, 4, 'closed', 'closed', 'at the call') },
    spans: { g: 3, returned: 1 },
  },

  ...Object.fromEntries(
    ["timer.measure('x', fail)", "timer.wrap('x', fail)()", "Tick.wrap('x', fail)"].map((call) => [
      `an uncaught throw of text in ${call}`,
      {
        source: `const fail = () => { throw 'text'; };\nsetImmediate(() => ${call});`,
        does: {
          status: 1,
          stderr: expect.stringContaining("const fail = () => { throw 'text'; };"),
        },
        spans: { x: 1 },
      },
    ]),
  ),

  'an unhandled rejection that ends the process': {
    source: `timer.measure('x', async () => { await 0; throw new Error('no'); });`,
    does: { status: 1, stderr: expect.stringContaining('main.mjs:5') },
    spans: { x: 1 },
  },
};
