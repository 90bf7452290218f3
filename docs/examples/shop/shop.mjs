// A small shop with one fault of each kind. It starts its database and its customers, and ends when they have left.
//
//   npx tickmark run --all -- node docs/examples/shop/shop.mjs
//
// MEND names the faults to mend, as in MEND=repeated,queue or MEND=all. The kinds are cpu, wait, repeated,
// queue, stall and growth. With DATABASE_URL, it uses that PostgreSQL, where it makes a schema `shop`.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { addToCart } from './cart.mjs';
import { searchCatalog, showProduct } from './catalog.mjs';
import { closeDatabase } from './database.mjs';
import { salesReport, showOrder } from './orders.mjs';

const ROUTES = {
  'GET /products': showProduct,
  'GET /search': searchCatalog,
  'GET /orders': showOrder,
  'GET /report': salesReport,
  'POST /cart': addToCart,
};

const server = createServer(async (request, response) => {
  const { pathname, searchParams } = new URL(request.url, 'http://shop');
  const [, section, id] = pathname.split('/');
  const route = ROUTES[`${request.method} /${section}`];
  if (!route) response.writeHead(404).end();
  else response.end(JSON.stringify(await route(id ? Number(id) : searchParams.get('q'))));
});
await once(server.listen(0, '127.0.0.1'), 'listening');

// AKUKU=0 keeps the customers out of the report.
const customers = fork(new URL('customers.mjs', import.meta.url), [server.address().port], {
  env: { ...process.env, AKUKU: '0' },
});
[process.exitCode] = await once(customers, 'exit');
server.close();
await closeDatabase();
