import { createHash } from 'node:crypto';

const fingerprint = (email) => createHash('sha256').update(email.toLowerCase()).digest('hex');

async function findClosed(db) {
  const { rows } = await db.query('SELECT id FROM accounts WHERE closed ORDER BY id LIMIT 25');
  return rows.map((row) => row.id);
}

async function removeAccounts(db, ids) {
  const { rows } = await db.query('DELETE FROM accounts WHERE id = ANY($1) RETURNING email', [ids]);
  return rows.map((row) => row.email);
}

export async function purgeClosedAccounts(db) {
  let total = 0;
  for (let ids = await findClosed(db); ids.length > 0; ids = await findClosed(db)) {
    await db.query('BEGIN');
    const hashes = (await removeAccounts(db, ids)).map(fingerprint);
    await db.query('INSERT INTO purge_log (email_hash) SELECT unnest($1::text[])', [hashes]);
    await db.query('COMMIT');
    total += hashes.length;
  }
  return total;
}
