import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { pipeline } from 'node:stream/promises';
import express from 'express';
import pg from 'pg';
import { runLoad } from '../../support/index.cjs';
import { toCsv } from './csv.mjs';
import { createLedger } from './ledger.mjs';

const table = `ledger_${randomBytes(6).toString('hex')}`;
const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
const ledger = await createLedger(pool, table);

const app = express();
app.get('/entries/:id', async (req, res) => res.json(await ledger.find(req.params.id)));
app.get('/export.csv', (req, res) => pipeline(toCsv(ledger.entries()), res.type('csv')));

const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
try {
  const streams = [
    { path: '/export.csv', pause: 400 },
    { path: '/entries/{n}', clients: 2 },
  ];
  await runLoad(server.address().port, streams, 1.2);
} finally {
  server.close();
  await pool.query(`DROP TABLE ${table}`);
  await pool.end();
}
