const { once } = require('node:events');
const { WebSocket } = require('ws');
const { createHub } = require('./hub.cjs');
const { createRace } = require('./race.cjs');

async function joinViewer(port) {
  const socket = new WebSocket(`ws://127.0.0.1:${port}`);
  await once(socket, 'message');
  return socket;
}

async function main() {
  const hub = createHub();
  await once(hub.server, 'listening');
  const { port } = hub.server.address();
  const viewers = await Promise.all(Array.from({ length: 60 }, () => joinViewer(port)));
  const race = createRace(300);
  let bytes = 0;
  for (let round = 0; round < 110; round++) {
    const arrivals = viewers.map((viewer) => once(viewer, 'message'));
    hub.publish('positions', race.advance());
    for (const [message] of await Promise.all(arrivals)) bytes += message.length;
  }
  console.log(`delivered ${bytes} bytes`);
  for (const viewer of viewers) viewer.close();
  hub.server.close();
}

main();
