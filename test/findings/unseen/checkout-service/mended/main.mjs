import Fastify from 'fastify';
import { runLoad, startService } from '../../support/index.cjs';
import { migrate, pool } from './db.mjs';
import { Orders } from './orders.mjs';

const carrier = await startService({ '/quotes': { delay: 120, json: { cents: 495 } } });
await migrate();
const orders = new Orders(carrier.url);

const app = Fastify();
app.get('/health', async () => ({ ok: true }));
app.get('/products/:id', async (request) => {
  const { rows } = await pool.query('select * from co_products where id = $1', [request.params.id]);
  return rows[0];
});
app.post('/orders', (request) => orders.place(request.body));

await app.listen({ host: '127.0.0.1', port: 0 });
await runLoad(app.server.address().port, [
  { path: '/health', pause: 100 },
  { path: '/products/{n}', clients: 4, pause: 50 },
  { path: '/orders', method: 'POST', json: { productId: '{n}', postcode: 'N1' }, clients: 16 },
]);
await app.close();
await pool.end();
carrier.stop();
