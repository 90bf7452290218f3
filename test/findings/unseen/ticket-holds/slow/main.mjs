import { randomUUID } from 'node:crypto';
import Fastify from 'fastify';
import Redis from 'ioredis';
import { runLoad, startService } from '../../support/index.cjs';
import { createHolds } from './holds.mjs';

const pricing = await startService({ '/prices/': { delay: 8, json: { cents: 3400 } } });
const redis = new Redis(process.env.REDIS_URL, { keyPrefix: `tickets:${randomUUID()}:` });
const hold = createHolds(redis, pricing.url);
const showOf = (offer) => ([1, 24].includes(offer) ? 'premiere' : `show-${offer}`);

const app = Fastify();
app.post('/offers/:id/holds', (request) =>
  hold(showOf(Number(request.params.id)), request.body.seats),
);

await app.listen({ host: '127.0.0.1', port: 0 });
await runLoad(
  app.server.address().port,
  [
    {
      path: '/offers/{n}/holds',
      method: 'POST',
      json: { seats: 2 },
      range: 28,
      clients: 8,
      pause: 10,
    },
  ],
  2.5,
);
await app.close();
await redis.del('taken');
await redis.quit();
pricing.stop();
