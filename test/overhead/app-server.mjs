// Fastify on loopback, with one small route that awaits twice: two functions, or with PG set, PostgreSQL.
// With ORM set too, the queries go through Sequelize.
// Its argument is `otel` for OpenTelemetry's HTTP tracing, `hooks` for async hooks that do nothing,
// `profiler` for V8's profiler alone, or `tickmark`.

import { createHook } from 'node:async_hooks';
import { createRequire } from 'node:module';
import { promiseHooks } from 'node:v8';
import { require } from './measure.mjs';
import { otelTracer } from './otel.mjs';

require('tickmark');
if (process.argv[2] === 'otel') {
  otelTracer();
  new (require('@opentelemetry/instrumentation-http').HttpInstrumentation)().enable();
} else if (process.argv[2] === 'hooks') {
  const empty = { init() {}, before() {}, after() {} };
  const { createHook: forPromises } = promiseHooks;
  // As tickmark does, which spares each promise Node's own bookkeeping.
  promiseHooks.createHook = () => () => {};
  createHook({ ...empty, trackPromises: false }).enable();
  forPromises(empty);
} else if (process.argv[2] === 'profiler') {
  const session = new (require('node:inspector').Session)();
  session.connect();
  session.post('Profiler.enable');
  session.post('Profiler.setSamplingInterval', { interval: 2000 });
  session.post('Profiler.start');
}

const inMemory = () => ({
  findUser: async (name) => ({ name }),
  listItems: async () => [1, 2, 3].map((id) => ({ id })),
});

function throughDriver() {
  const pool = new (require('pg').Pool)({ connectionString: process.env.PG });
  return {
    findUser: async (name) => (await pool.query('select $1::text as name', [name])).rows[0],
    listItems: async () => (await pool.query('select generate_series(1, 10) as id')).rows,
  };
}

async function throughOrm() {
  const programs = new URL('../system/programs/', import.meta.url);
  const { Sequelize, STRING } = createRequire(programs)('sequelize');
  const database = new Sequelize(process.env.PG, { logging: false, pool: { max: 10 } });
  const User = database.define('user', { name: STRING });
  const Item = database.define('item', { title: STRING });
  await database.sync({ force: true });
  await User.create({ name: 'ada' });
  await Item.bulkCreate(Array.from({ length: 10 }, (_, i) => ({ title: `item ${i}` })));
  return {
    findUser: (name) => User.findOne({ where: { name } }),
    listItems: () => Item.findAll(),
  };
}

const { PG, ORM } = process.env;
const { findUser, listItems } = await (ORM ? throughOrm() : PG ? throughDriver() : inMemory());

const app = require('fastify')();
app.get('/items', async (request) => {
  const user = await findUser(request.query.user);
  return { user, items: await listItems() };
});
await app.listen({ port: 0, host: '127.0.0.1' });
process.send({ port: app.server.address().port, pid: process.pid });
process.on('disconnect', () => process.exit());
