import { randomBytes } from 'node:crypto';
import Fastify from 'fastify';
import knex from 'knex';
import { runLoad } from '../../support/index.cjs';
import { findHotel, listHotels } from './hotels.mjs';
import { seed } from './schema.mjs';

const schema = `hotels_${randomBytes(6).toString('hex')}`;
const db = knex({ client: 'pg', connection: process.env.DATABASE_URL, searchPath: [schema] });
await seed(db, schema);

const app = Fastify();
app.get('/hotels', async () => await listHotels(db));
app.get('/hotels/:id', async (request, reply) => {
  const hotel = await findHotel(db, Number(request.params.id));
  return hotel ?? reply.code(404).send({ error: 'no such hotel' });
});

await app.listen({ host: '127.0.0.1', port: 0 });
try {
  const streams = [{ path: '/hotels/{n}', range: 40, clients: 3 }, { path: '/hotels' }];
  await runLoad(app.server.address().port, streams, 2.5);
} finally {
  await app.close();
  await db.raw('DROP SCHEMA ?? CASCADE', [schema]);
  await db.destroy();
}
