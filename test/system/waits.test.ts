// Waits for real databases are found through real drivers, none of which is patched.

import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { app } from '../support/app.js';
import { hasDatabases, startPostgres, startRedis } from '../support/databases.mjs';
import { installed, program } from './programs.js';

const SOURCE = `import pg from 'pg'; import Redis from 'ioredis'; import knex from 'knex';
import { Sequelize, DataTypes } from 'sequelize'; import { timer } from 'tickmark';
const { PG: connectionString, REDIS } = process.env;
const [pool, small] = [10, 1].map((max) => new pg.Pool({ connectionString, max }));
const secure = new pg.Pool({ connectionString, ssl: { rejectUnauthorized: false } });
const redis = new Redis(Number(REDIS), '127.0.0.1');
const builder = knex({ client: 'pg', connection: connectionString, pool: { min: 0, max: 1 } });
const orm = new Sequelize(connectionString, { logging: false, pool: { max: 1 } });
const User = orm.define('user', { name: DataTypes.STRING });
await User.sync();
for (const it of [pool, small, secure]) await it.query('select 1');
await redis.ping(); await builder.raw('select 1');
const spans = {
  async loop() { for (let i = 0; i < 25; i++) await pool.query('select 1'); },
  async three() { await pool.query('select 1');
    await pool.query('select pg_sleep(0.1)'); // slow
    await pool.query('select 2'); },
  async large() { await pool.query("select repeat('x', 5000000)"); },
  async secure() { for (let i = 0; i < 3; i++) await secure.query('select 1'); },
  async cache() { for (let i = 0; i < 7; i++) await redis.get('key'); },
  async builder() { for (let i = 0; i < 4; i++) await builder('users').select(); },
  async orm() { for (let i = 0; i < 5; i++) await User.findAll(); },
};
for (const name in spans) for (const _ of [1, 2]) await timer.measure(name, spans[name]);
async function queue() { await small.query('select pg_sleep(0.05)'); }
await Promise.all([1, 2, 3, 4].map(() => timer.measure('queue', queue)));
await Promise.all([pool.end(), small.end(), secure.end(), redis.quit(), builder.destroy(), orm.close()]);
`;

const lineOf = (text) => SOURCE.split('\n').findIndex((line) => line.includes(text)) + 1;

describe.runIf(process.env.CI || hasDatabases())('with PostgreSQL and Redis', () => {
  let postgres, redis;
  beforeAll(async () => {
    postgres = await startPostgres();
    redis = await startRedis();
  }, 60_000);
  afterAll(() => Promise.all([postgres?.stop(), redis?.stop()]));

  test.for(['this', 'the newest'])(
    'each wait has its peer and line on %s Node',
    (which, { skip }) => {
      const node = which === 'this' ? process.execPath : program('node', skip);
      const place = app({ 'main.mjs': SOURCE });
      for (const name of ['pg', 'ioredis', 'knex']) place.link(name);
      place.link('sequelize', join(installed, 'sequelize'));
      const env = { PG: postgres.url, REDIS: String(redis.port) };
      const ran = place.tickmark(
        ['run', '--waits', '--out', 'p.json', '--', node, 'main.mjs'],
        env,
      );
      expect(ran.status, ran.stderr).toBe(0);
      const rows = JSON.parse(
        place.tickmark(['report', 'p.json', '--view', 'waits', '--format', 'json']).stdout,
      );
      const longest = (name) => rows.find(({ path }) => path[0]?.name === name);
      const wait = (text, count, { port } = postgres) => ({
        ...{ kind: 'socket', peer: `127.0.0.1:${port}` },
        ...{ file: 'main.mjs', line: lineOf(text), count },
      });

      expect(longest('loop')).toMatchObject(wait('async loop', 50));
      expect(longest('three')).toMatchObject(wait('// slow', 2));
      expect(longest('large')).toMatchObject(wait('async large', 2));
      expect(longest('secure')).toMatchObject(wait('async secure', 6));
      expect(longest('cache')).toMatchObject(wait('async cache', 14, redis));
      expect(longest('builder')).toMatchObject(wait('async builder', 8));
      expect(longest('orm')).toMatchObject(wait('async orm', 10));
      expect(longest('queue')).toMatchObject(wait('function queue', 4));
      // Three calls stood behind one, two and three queries.
      expect(longest('queue').queued).toBeGreaterThan(6 * 45);
      expect(longest('three').queued).toBe(0);
      expect(place.read('p.json')).not.toContain('pg_sleep');
    },
  );

  test("the slow query of a page of Next.js's App Router is found on its line, behind compression", () => {
    const place = app({
      'package.json': '{ "name": "shop" }',
      'next.config.js': 'module.exports = { experimental: { serverSourceMaps: true } };',
      'lib/db.js': `import pg from 'pg';
        export const pool = new pg.Pool({ connectionString: process.env.PG });`,
      'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
      'app/orders/[id]/page.js': `import { pool } from '../../../lib/db.js';
        export default async function Order({ params }) {
          const { id } = await params;
          const { rows } = await pool.query('select $1::text as id, pg_sleep(0.15)', [id]);
          return <p>{rows[0].id.repeat(2000)}</p>;
        }`,
      'serve.cjs': `const shop = require('next')({ dev: false });
        shop.prepare().then(() => { const server = require('http').createServer(shop.getRequestHandler()).listen(0, '127.0.0.1', () =>
          require('child_process').spawn(process.execPath, ['ask.mjs', server.address().port], { stdio: 'inherit', env: {} }).on('exit', process.exit)); });`,
      'ask.mjs': `for (let id = 0; id < 20; id++) {
          const answer = await fetch(\`http://127.0.0.1:\${process.argv[2]}/orders/\${id}\`);
          await answer.text();
          if (id === 0) console.log(answer.status, answer.headers.get('content-encoding'));
        }`,
    });
    for (const name of ['next', 'react', 'react-dom', 'pg'])
      place.link(name, join(installed, name));
    const env = { NEXT_TELEMETRY_DISABLED: '1', NODE_ENV: 'production', PG: postgres.url };
    const built = place.node(['node_modules/next/dist/bin/next', 'build', '--webpack'], env);
    expect(built.status, built.stderr).toBe(0);
    const ran = place.tickmark(['run', '--all', '-o', 'p.json', '--', 'node', 'serve.cjs'], env);
    expect(ran.stdout, ran.stderr).toContain('200 gzip\n');
    const findings = place.tickmark(['report', 'p.json', '--view', 'findings', '-f', 'json']);
    expect(JSON.parse(findings.stdout), ran.stderr).toContainEqual(
      expect.objectContaining({ kind: 'wait', file: 'app/orders/[id]/page.js', line: 4 }),
    );
    expect(ran.stderr).toContain(`GET /orders/[id] waits for 127.0.0.1:${postgres.port}`);
  });
});
