const express = require('express4');

const LOANS = `
  select title, due from ll_loans join ll_books on id = book_id
  where member_id = $1 order by due`;

const router = express.Router();

router.get('/:id/loans', (req, res, next) => {
  req.app.locals.pool.query(LOANS, [req.params.id], (error, result) => {
    if (error) return next(error);
    res.json({ count: result.rowCount, loans: result.rows });
  });
});

module.exports = router;
