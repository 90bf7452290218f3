import { once } from 'node:events';
import { serve } from '@hono/node-server';
import { Hono } from 'hono';
import { runLoad, startService } from '../../support/index.cjs';
import { createClient } from './client.mjs';

const backend = await startService({
  '/sites': { delay: 15, json: { domain: 'example.com', owner: 'Marketing' } },
  '/traffic': { delay: 70, json: { views: 18200 } },
  '/vitals': { delay: 60, json: { lcp: 1.9, cls: 0.04 } },
  '/audits': { delay: 65, json: { open: 3 } },
});
const api = createClient(backend.url);

const app = new Hono();
app.get('/health', (c) => c.json({ ok: true }));
app.get('/sites/:id', async (c) => c.json(await api.get('/sites', { id: c.req.param('id') })));
app.get('/sites/:id/overview', async (c) => {
  const { domain } = await api.get('/sites', { id: c.req.param('id') });
  const [traffic, vitals, audits] = await Promise.all([
    api.get('/traffic', { domain, days: 30 }),
    api.get('/vitals', { domain }),
    api.get('/audits', { domain }),
  ]);
  return c.json({ domain, views: traffic.views, vitals, todo: audits.open });
});

const server = serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 });
await once(server, 'listening');
await runLoad(server.address().port, [
  { path: '/health', pause: 100 },
  { path: '/sites/{n}', clients: 2, pause: 50 },
  { path: '/sites/{n}/overview', clients: 3, pause: 100 },
]);
server.close();
backend.stop();
