import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { printLabel } from './printer.mjs';
import { createQueue, drain } from './queue.mjs';

async function connect() {
  const client = new pg.Client({ connectionString: process.env.DATABASE_URL });
  await client.connect();
  return client;
}

const table = `labels_${randomBytes(6).toString('hex')}`;
const stations = await Promise.all(Array.from({ length: 6 }, connect));
await createQueue(stations[0], table, 160);
try {
  const counts = await Promise.all(stations.map((db) => drain(db, table, printLabel)));
  console.log(`printed ${counts.reduce((sum, count) => sum + count)} labels`);
} finally {
  await stations[0].query(`DROP TABLE ${table}`);
  await Promise.all(stations.map((db) => db.end()));
}
