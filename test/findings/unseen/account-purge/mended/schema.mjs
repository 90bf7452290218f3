export async function migrate(db) {
  await db.query('CREATE TABLE accounts (id int PRIMARY KEY, email text, closed boolean)');
  await db.query('CREATE TABLE purge_log (email_hash text, purged_at timestamptz DEFAULT now())');
  await db.query('CREATE TABLE visits (id serial, account_id int, path text)');
  await db.query(`INSERT INTO accounts
    SELECT n, 'user' || n || '@example.test', n % 20 = 0 FROM generate_series(1, 6000) n`);
  await db.query(`INSERT INTO visits (account_id, path)
    SELECT n % 6000 + 1, '/articles/' || n % 700 FROM generate_series(1, 120000) n`);
  await db.query(
    'ALTER TABLE visits ADD FOREIGN KEY (account_id) REFERENCES accounts ON DELETE CASCADE',
  );
  await db.query('CREATE INDEX ON visits (account_id)');
  await db.query('ANALYZE accounts, visits');
}
