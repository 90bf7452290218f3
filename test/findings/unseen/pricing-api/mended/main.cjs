const fastify = require('fastify');
const Redis = require('ioredis');
const { runLoad } = require('../../support/index.cjs');
const PriceCache = require('./cache.cjs');

const PRODUCTS = 50_000;
const RATES = { eur: 1, gbp: 0.85, usd: 1.1 };
const WARM = `
  for id = 1, tonumber(ARGV[1]) do
    local key = 'price:' .. id
    redis.call('mset', key .. ':eur', 1000, key .. ':gbp', 850, key .. ':usd', 1100)
  end`;

async function main() {
  const redis = new Redis(process.env.REDIS_URL, { db: 9 });
  await redis.flushdb('ASYNC');
  await redis.eval(WARM, 0, PRODUCTS);
  const cache = new PriceCache(redis, Object.keys(RATES));
  const basePrices = new Map();

  const app = fastify();
  app.get('/currencies', async () => cache.currencies);
  app.get('/products/:id/price/:currency', async ({ params: { id, currency } }) => {
    const convert = () => Math.round((basePrices.get(id) ?? 1000) * RATES[currency]);
    return { cents: await cache.fetch(id, currency, convert) };
  });
  app.put('/products/:id', async ({ params, body }) => {
    basePrices.set(params.id, body.cents);
    await cache.invalidate(params.id);
    return { saved: true };
  });

  await app.listen({ host: '127.0.0.1', port: 0 });
  await runLoad(app.server.address().port, [
    { path: '/currencies', pause: 100 },
    { path: '/products/{n}/price/gbp', range: PRODUCTS, clients: 2 },
    { path: '/products/{n}', method: 'PUT', json: { cents: 1250 }, range: PRODUCTS, clients: 3 },
  ]);
  await app.close();
  await redis.flushdb('ASYNC');
  await redis.quit();
}

main();
