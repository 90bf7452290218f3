const { withLock } = require('./locks.cjs');

function createWallets(bankUrl) {
  const balances = new Map();
  const balanceOf = (id) => balances.get(id) ?? 50000;

  async function transfer(id, cents) {
    const body = JSON.stringify({ wallet: id, cents });
    const response = await fetch(`${bankUrl}/transfers`, { method: 'POST', body });
    return response.json();
  }

  function withdraw(id, cents) {
    return withLock(`wallet:${id}`, async () => {
      const balance = balanceOf(id);
      if (balance < cents) return { status: 'declined', balance };
      const { status } = await transfer(id, cents);
      balances.set(id, balance - cents);
      return { status, balance: balance - cents };
    });
  }
  return { balanceOf, withdraw };
}

module.exports = { createWallets };
