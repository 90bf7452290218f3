const db = require('./db.cjs');

exports.byId = function byId(id) {
  return db.one('select * from nl_subscribers where id = $1', [id]);
};

exports.byEmail = function byEmail(email) {
  return db.one('select * from nl_subscribers where email = lower($1)', [email.trim()]);
};

exports.setFrequency = function setFrequency(id, value) {
  return db.one('update nl_subscribers set frequency = $2 where id = $1 returning *', [id, value]);
};
