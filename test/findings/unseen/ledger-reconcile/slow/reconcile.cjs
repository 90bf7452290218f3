const log = require('./log.cjs');

function parsePayment(line) {
  const [reference, cents] = line.split(',');
  log.debug('payment read', { reference });
  return { reference, cents: Number(cents) };
}

function isSettled(payment, invoices) {
  const due = invoices.get(payment.reference);
  log.debug('payment compared', { due, paid: payment.cents });
  return due === payment.cents;
}

function reconcile(statement, invoices) {
  return statement
    .split('\n')
    .map(parsePayment)
    .filter((payment) => !isSettled(payment, invoices));
}

module.exports = { reconcile };
