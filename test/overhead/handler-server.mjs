// A WebSocket server, or with REDIS a BullMQ worker, whose handler does little. Its load comes from `handler-load.mjs`.

import { createRequire } from 'node:module';
import { setImmediate as turn } from 'node:timers/promises';

const require = createRequire(new URL('../system/programs/', import.meta.url));

async function answer({ user }) {
  await turn();
  return { user, items: [1, 2, 3] };
}

if (process.env.REDIS) {
  const connection = { host: '127.0.0.1', port: Number(process.env.REDIS) };
  const options = { connection, concurrency: 16, removeOnComplete: { count: 0 } };
  new (require('bullmq').Worker)(`jobs${process.pid}`, async (job) => answer(job.data), options);
  process.send({ port: connection.port, pid: process.pid });
} else {
  const server = new (require('ws').WebSocketServer)({ host: '127.0.0.1', port: 0 });
  server.on('listening', () => process.send({ port: server.address().port, pid: process.pid }));
  server.on('connection', (socket) =>
    socket.on('message', async (data) =>
      socket.send(JSON.stringify(await answer(JSON.parse(data)))),
    ),
  );
}
process.on('disconnect', () => process.exit());
