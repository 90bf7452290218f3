const Hapi = require('@hapi/hapi');
const { runLoad } = require('../../support/index.cjs');
const db = require('./db.cjs');
const subscribers = require('./subscribers.cjs');

async function main() {
  await db.migrate();
  const server = Hapi.server({ host: '127.0.0.1', port: 0 });
  server.route([
    { method: 'GET', path: '/subscribers/{id}', handler: (r) => subscribers.byId(r.params.id) },
    { method: 'GET', path: '/preferences', handler: (r) => subscribers.byEmail(r.query.email) },
    {
      method: 'PUT',
      path: '/subscribers/{id}/frequency',
      handler: (r) => subscribers.setFrequency(r.params.id, r.payload.frequency),
    },
  ]);
  await server.start();
  await runLoad(server.info.port, [
    { path: '/subscribers/{n}', range: 120_000, clients: 2 },
    { path: '/preferences?email=Reader{n}@Example.com', range: 120_000, clients: 2 },
    { path: '/subscribers/{n}/frequency', method: 'PUT', json: { frequency: 'daily' }, pause: 80 },
  ]);
  await server.stop();
  await db.close();
}

main();
