import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { purgeClosedAccounts } from './purge.mjs';
import { migrate } from './schema.mjs';

const schema = `purge_${randomBytes(6).toString('hex')}`;
const db = new pg.Client({ connectionString: process.env.DATABASE_URL });
await db.connect();
await db.query(`CREATE SCHEMA ${schema}; SET search_path TO ${schema}`);
try {
  await migrate(db);
  console.log(`purged ${await purgeClosedAccounts(db)} accounts`);
} finally {
  await db.query(`DROP SCHEMA ${schema} CASCADE`);
  await db.end();
}
