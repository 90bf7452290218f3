const quote = (text) => (/[";]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

export class Statement {
  constructor({ locale, timeZone }) {
    this.locale = locale;
    this.timeZone = timeZone;
  }

  row({ bookedAt, payee, cents }, balance) {
    const date = bookedAt.toLocaleDateString(this.locale, { timeZone: this.timeZone });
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
