export async function createLedger(pool, table) {
  await pool.query(`CREATE TABLE ${table} AS
    SELECT n AS id, 'ACC-' || n % 900 AS account, n * 37 % 90000 AS cents,
      repeat(md5(n::text), 56) AS memo
    FROM generate_series(1, 80000) n`);
  await pool.query(`ALTER TABLE ${table} ADD PRIMARY KEY (id)`);

  return {
    async find(id) {
      const { rows } = await pool.query(`SELECT * FROM ${table} WHERE id = $1`, [id]);
      return rows[0];
    },
    async *entries() {
      const { rows } = await pool.query(`SELECT * FROM ${table} ORDER BY id`);
      yield* rows;
    },
  };
}
