// A server that asks PostgreSQL twice for each request.

import { createServer } from 'node:http';
import { require } from './measure.mjs';

const { timer } = require('tickmark');
const pool = new (require('pg').Pool)({ connectionString: process.env.PG });

async function items() {
  const user = await pool.query('select $1::text as name', ['ada']);
  const list = await pool.query('select generate_series(1, 10) as id');
  return JSON.stringify({ user: user.rows[0], items: list.rows });
}

const server = createServer(async (_, response) =>
  response.end(await timer.measure('items', items)),
);
server.listen(0, '127.0.0.1', () => process.send(server.address().port));
process.on('disconnect', () => process.exit());
