const quote = (text) => (/[";]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

export class Statement {
  constructor({ locale, timeZone }) {
    this.dates = new Intl.DateTimeFormat(locale, { timeZone });
  }

  row({ bookedAt, payee, cents }, balance) {
    const date = this.dates.format(bookedAt);
    const amounts = [cents, balance].map((value) => (value / 100).toFixed(2));
    return [date, quote(payee), ...amounts].join(';');
  }

  render(transactions) {
    const rows = ['date;payee;amount;balance'];
    let balance = 0;
    for (const transaction of transactions) {
      balance += transaction.cents;
      rows.push(this.row(transaction, balance));
    }
    return rows.join('\n');
  }
}
