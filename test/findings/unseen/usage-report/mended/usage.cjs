function parseLog(text) {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
}

function totalsByAccount(entries) {
  return entries.reduce((totals, { account, bytes }) => {
    const total = (totals[account] ?? 0) + bytes;
    totals[account] = total;
    return totals;
  }, {});
}

function rank(totals) {
  return Object.entries(totals).sort((a, b) => b[1] - a[1]);
}

module.exports = { parseLog, rank, totalsByAccount };
