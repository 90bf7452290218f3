// The shop's pool of connections: to PostgreSQL if DATABASE_URL is set, and else to a stand-in.

import { isMended } from './faults.mjs';
import { startStandIn } from './stand-in.mjs';

// `pg_sleep` stands for the network, and for a table that is too large to ship with an example.
export const SQL = {
  linesOfOrder: 'select product from shop.lines, pg_sleep(0.002) where id = $1',
  products: 'select id, name from shop.products, pg_sleep(0.002) where id = any($1)',
  salesSummary: 'select count(*) from shop.lines, pg_sleep(0.002)',
  salesFromScratch: 'select count(*) from shop.lines, pg_sleep(0.25)',
};

async function connectToPostgres(connectionString, max) {
  const { default: pg } = await import('pg');
  const pool = new pg.Pool({ connectionString, max });
  await pool.query(`
    create schema if not exists shop;
    create table if not exists shop.products as select id, 'Product ' || id as name from generate_series(0, 99) id;
    create table if not exists shop.lines as select n / 30 as id, n % 100 as product from generate_series(0, 2999) n`);
  return pool;
}

const connections = isMended('queue') ? 20 : Number(process.env.POOL_SIZE ?? 2);
const url = process.env.DATABASE_URL;

export const database = url
  ? await connectToPostgres(url, connections)
  : await startStandIn(connections);

export const closeDatabase = () => database.end();
