const { once } = require('node:events');
const express = require('express');
const { runLoad, startService } = require('../../support/index.cjs');
const { CarrierClient } = require('./carrier.cjs');

function summarise(id, { scans }) {
  const [latest] = scans.toSorted((a, b) => b.at - a.at);
  return { id, place: latest.place, stops: scans.length };
}

async function main() {
  const scans = ['Depot', 'Hub', 'Van'].map((place, at) => ({ place, at }));
  const remote = await startService({
    '/oauth/token': { delay: 70, json: { access_token: 'sample', expires_in: 3600 } },
    '/parcels': { delay: 15, json: { scans } },
  });
  const carrier = new CarrierClient(remote.url, 'shop-front');
  const app = express();
  app.get('/track/:id', async (request, response) => {
    const parcel = await carrier.parcel(request.params.id);
    response.json(summarise(request.params.id, parcel));
  });

  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  await runLoad(server.address().port, [{ path: '/track/{n}', clients: 3, range: 5000 }]);
  server.close();
  remote.stop();
}

main();
