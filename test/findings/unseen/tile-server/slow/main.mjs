import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import Redis from 'ioredis';
import Koa from 'koa';
import { runLoad } from '../../support/index.cjs';
import { createCache } from './cache.mjs';
import { renderTile } from './tiles.mjs';

const redis = new Redis(process.env.REDIS_URL);
const cache = createCache(redis, `tiles:${randomUUID()}`);

const app = new Koa();
app.use(async (ctx) => {
  const index = /^\/elevation\/(\d+)$/.exec(ctx.path)?.[1];
  if (!index) return;
  const tile = await cache.remember(index, () => renderTile(Number(index)));
  ctx.etag = tile.etag;
  ctx.body = tile.body;
});

const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
await runLoad(server.address().port, [{ path: '/elevation/{n}', range: 8, clients: 4 }], 2.5);
server.close();
await cache.clear();
await redis.quit();
