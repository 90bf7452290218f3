const express = require('express4');
const { Pool } = require('pg');
const { runLoad } = require('../../support/index.cjs');
const loans = require('./loans.cjs');

const SCHEMA = `
  drop table if exists ll_books, ll_loans;
  create table ll_books (id int primary key, title text);
  create table ll_loans (member_id int, book_id int, due date);
  insert into ll_books select n, 'Volume ' || n from generate_series(1, 500) n;
  insert into ll_loans select n % 100 + 1, n, current_date + n % 21 from generate_series(1, 400) n;
  create index on ll_loans (member_id)`;

const pool = new Pool({ connectionString: process.env.DATABASE_URL });
const app = express();
app.locals.pool = pool;

app.get('/hours', (req, res) => res.json({ opens: '09:00', closes: '18:00' }));
app.get('/books/:id', (req, res, next) => {
  pool.query('select * from ll_books where id = $1', [req.params.id], (error, result) => {
    if (error) return next(error);
    res.json(result.rows[0]);
  });
});
app.use('/members', loans);

pool.query(SCHEMA, (error) => {
  if (error) throw error;
  const server = app.listen(0, '127.0.0.1', () => {
    runLoad(server.address().port, [
      { path: '/hours', pause: 100 },
      { path: '/books/{n}', range: 500, clients: 2 },
      { path: '/members/{n}/loans', clients: 5 },
    ]).then(() => server.close(() => pool.end()));
  });
});
