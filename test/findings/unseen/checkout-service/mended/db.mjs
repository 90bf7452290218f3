import pg from 'pg';

export const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: 5 });

export async function transaction(work) {
  const client = await pool.connect();
  try {
    await client.query('begin');
    const result = await work(client);
    await client.query('commit');
    return result;
  } catch (error) {
    await client.query('rollback');
    throw error;
  } finally {
    client.release();
  }
}

export async function migrate() {
  await pool.query(`
    drop table if exists co_products, co_orders;
    create table co_products (id int primary key, cents int, stock int);
    create table co_orders (id serial primary key, product_id int, cents int);
    insert into co_products select n, 500 + n, 1000 from generate_series(1, 100) n`);
}
