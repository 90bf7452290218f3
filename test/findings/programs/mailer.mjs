// Works through a queue of jobs, six at a time, within one long span. Its queries are wrapped.

import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { timer } from 'tickmark';

const mended = process.env.MEND === 'all';
const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
const query = timer.wrap('query', (sql) => pool.query(sql));
const sent = new Map();
let jobs = 0;

function layOutAttachment(ms) {
  let height = 0;
  for (const end = Date.now() + ms; Date.now() < end;)
    for (let i = 0; i < 1000; i++) height += Math.sqrt(i);
  return height;
}

async function sendDigest() {
  for (let reader = 0; reader < (mended ? 1 : 20); reader++) await query('select pg_sleep(0.001)');
}

async function sendInvoice(id) {
  await query('select 1');
  timer.measure('attach', () => layOutAttachment(!mended && id % 301 === 300 ? 350 : 0));
  sent.set(
    id,
    Array.from({ length: 3000 }, (_, line) => ({ id, line })),
  );
  if (mended) sent.delete(id);
}

async function sendReminder() {
  await query('select 1');
  await sleep(8);
}

const KINDS = Object.entries({ digest: sendDigest, invoice: sendInvoice, reminder: sendReminder });

async function work() {
  while (jobs < 2400) {
    const id = jobs++;
    const [name, send] = KINDS[id % 12 === 0 ? 0 : 1 + (id % 2)];
    await timer.measure(name, () => send(id >> 1));
  }
}

await timer.measure('shift', () => Promise.all(Array.from({ length: 6 }, work)));
await pool.end();
