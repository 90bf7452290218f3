import { randomUUID } from 'node:crypto';
import Fastify from 'fastify';
import Redis from 'ioredis';
import { runLoad, startService } from '../../support/index.cjs';
import { createJobs } from './jobs.mjs';

const mailer = await startService({ '/send': { delay: 8, json: { accepted: true } } });
const redis = new Redis(process.env.REDIS_URL, { keyPrefix: `news:${randomUUID()}:` });
const jobs = createJobs(redis, 'welcome');

async function sendWelcome({ email }) {
  const body = JSON.stringify({ to: email, subject: 'Thanks for subscribing' });
  const response = await fetch(`${mailer.url}/send`, { method: 'POST', body });
  await response.json();
}

const app = Fastify();
app.post('/subscribers', async (request) => {
  const email = request.body.email.trim().toLowerCase();
  const added = await redis.sadd('subscribers', email);
  if (added) await jobs.add({ email });
  return { email, added: Boolean(added) };
});
app.get('/subscribers/count', async () => ({ count: await redis.scard('subscribers') }));

await app.listen({ host: '127.0.0.1', port: 0 });
const worker = jobs.work(sendWelcome);
await runLoad(
  app.server.address().port,
  [
    { path: '/subscribers/count', clients: 4 },
    { path: '/subscribers', method: 'POST', json: { email: 'reader{n}@example.test' }, pause: 150 },
  ],
  2.5,
);
jobs.stop();
await worker;
await app.close();
await redis.del('subscribers', 'welcome');
await redis.quit();
mailer.stop();
