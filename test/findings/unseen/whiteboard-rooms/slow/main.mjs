import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket, WebSocketServer } from 'ws';
import { Session } from './session.mjs';

const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
server.on('connection', (socket) => new Session(socket).start());
await once(server, 'listening');

async function visit(number) {
  const socket = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
  await once(socket, 'open');
  for (let stroke = 0; stroke < 3; stroke++) {
    socket.send(JSON.stringify({ type: 'draw', from: number + stroke, colour: stroke + 1 }));
    await once(socket, 'message');
  }
  await sleep(10);
  socket.send(JSON.stringify({ type: 'leave' }));
  await once(socket, 'close');
}

await Promise.all(
  [0, 1, 2, 3].map(async (seat) => {
    for (let turn = 0; turn < 110; turn++) await visit(seat * 110 + turn);
  }),
);
console.log('440 visits finished');
server.close();
