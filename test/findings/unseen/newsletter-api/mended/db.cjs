const { Pool } = require('pg');

const pool = new Pool({ connectionString: process.env.DATABASE_URL });

exports.one = async (text, values) => (await pool.query(text, values)).rows[0] ?? null;
exports.close = () => pool.end();
exports.migrate = () =>
  pool.query(`
    drop table if exists nl_subscribers;
    create unlogged table nl_subscribers as
      select n as id, 'reader' || n || '@example.com' as email, 'weekly' as frequency
      from generate_series(1, 120000) n;
    alter table nl_subscribers
      add primary key (id), add unique (email), add check (email = lower(email))`);
