const { Pool } = require('pg');
const { startService } = require('../../support/index.cjs');
const Worker = require('./worker.cjs');

const SCHEMA = `
  drop table if exists pw_jobs;
  create table pw_jobs (id serial primary key, state text default 'waiting', payload jsonb);
  insert into pw_jobs (payload)
    select jsonb_build_object('step', n, 'tenant', 'acme') from generate_series(1, 14) n`;

async function main() {
  const cloud = await startService({ '/steps': { delay: 12, json: { applied: true } } });
  const pool = new Pool({ connectionString: process.env.DATABASE_URL });
  await pool.query(SCHEMA);

  const worker = new Worker(pool, async (payload) => {
    const body = JSON.stringify(payload);
    const response = await fetch(`${cloud.url}/steps`, { method: 'POST', body });
    const { applied } = await response.json();
    if (!applied) throw new Error(`Step ${payload.step} was refused`);
  });
  await worker.run({ maxJobs: 14 });
  console.log(`Applied ${worker.finished} steps in order`);

  await pool.end();
  cloud.stop();
}

main();
