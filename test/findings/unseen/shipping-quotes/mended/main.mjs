import { once } from 'node:events';
import express from 'express';
import { runLoad, startService } from '../../support/index.cjs';
import { createQuotes } from './quotes.mjs';

const carrier = await startService({
  '/zones/1/': { delay: 90, json: { cents: 0 } },
  '/zones/2/': { delay: 90, json: { cents: 290 } },
  '/zones/': { delay: 90, json: { cents: 540 } },
});
const quote = createQuotes(carrier.url);

const app = express();
app.get('/quotes/:zone', async (req, res) => {
  res.json({ options: await quote(req.params.zone, Number(req.query.grams)) });
});

const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
await runLoad(server.address().port, [
  { path: '/quotes/{n}?grams=1800', range: 15, clients: 5, pause: 15 },
]);
server.close();
carrier.stop();
