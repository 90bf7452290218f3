const express = require('express4');
const { Client } = require('pg');

const LOANS = `
  select title, due from ll_loans join ll_books on id = book_id
  where member_id = $1 order by due`;

const router = express.Router();

router.get('/:id/loans', (req, res, next) => {
  const client = new Client({ connectionString: process.env.DATABASE_URL });
  client.connect((error) => {
    if (error) return next(error);
    client.query(LOANS, [req.params.id], (error, result) => {
      client.end();
      if (error) return next(error);
      res.json({ count: result.rowCount, loans: result.rows });
    });
  });
});

module.exports = router;
