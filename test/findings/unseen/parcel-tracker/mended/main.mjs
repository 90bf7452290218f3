import { once } from 'node:events';
import { Router } from '@koa/router';
import Koa from 'koa';
import { runLoad, startService } from '../../support/index.cjs';
import { Carrier } from './carrier.mjs';

const remote = await startService({
  '/shipments': { delay: 60, json: { scans: [{ at: 'Leeds' }, { at: 'York' }], eta: 'Friday' } },
});
const carrier = new Carrier(remote.url);
const depots = Array.from({ length: 100 }, (_, n) => ({ id: n + 1, opens: 7 + (n % 3) }));

const router = new Router();
router.get('/depots/:id', (ctx) => {
  ctx.body = depots[ctx.params.id - 1];
});
router.get('/price', (ctx) => {
  ctx.body = { cents: 350 + Number(ctx.query.kg) * 40 };
});
router.get('/parcels/:code', async (ctx) => {
  const { scans, eta } = await carrier.shipment(ctx.params.code);
  ctx.body = { code: ctx.params.code, lastSeen: scans.at(-1).at, eta };
});

const server = new Koa().use(router.routes()).listen(0, '127.0.0.1');
await once(server, 'listening');
await runLoad(server.address().port, [
  { path: '/depots/{n}' },
  { path: '/price?kg={n}', range: 30 },
  { path: '/parcels/PX{n}', range: 5000, clients: 14, pause: 60 },
]);
server.close();
carrier.close();
remote.stop();
