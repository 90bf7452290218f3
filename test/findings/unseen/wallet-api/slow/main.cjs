const { once } = require('node:events');
const express = require('express');
const { runLoad, startService } = require('../../support/index.cjs');
const { createWallets } = require('./wallets.cjs');

async function main() {
  const bank = await startService({ '/transfers': { delay: 20, json: { status: 'booked' } } });
  const wallets = createWallets(bank.url);
  const app = express().use(express.json());
  app.get('/wallets/:id', (req, res) => res.json({ balance: wallets.balanceOf(req.params.id) }));
  app.post('/wallets/:id/withdrawals', async (req, res) => {
    res.json(await wallets.withdraw(req.params.id, req.body.cents));
  });

  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  await runLoad(
    server.address().port,
    [
      { path: '/wallets/{n}/withdrawals', method: 'POST', json: { cents: 250 }, clients: 8 },
      { path: '/wallets/{n}', clients: 2 },
    ],
    2.5,
  );
  server.close();
  bank.stop();
}

main();
