export async function createQueue(db, table, size) {
  await db.query(`CREATE TABLE ${table} (id serial PRIMARY KEY, parcel jsonb, tracking text)`);
  await db.query(`INSERT INTO ${table} (parcel)
    SELECT jsonb_build_object('zip', 10000 + n * 37, 'grams', 200 + n * 11)
    FROM generate_series(1, ${size}) n`);
}

async function claim(db, table) {
  const sql = `SELECT id, parcel FROM ${table} WHERE tracking IS NULL ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED`;
  const { rows } = await db.query(sql);
  return rows[0];
}

export async function drain(db, table, handle) {
  for (let done = 0; ; done++) {
    await db.query('BEGIN');
    const job = await claim(db, table);
    if (job) {
      const tracking = await handle(job.parcel);
      await db.query(`UPDATE ${table} SET tracking = $1 WHERE id = $2`, [tracking, job.id]);
    }
    await db.query('COMMIT');
    if (!job) return done;
  }
}
