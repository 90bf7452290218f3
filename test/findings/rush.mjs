// A preload that puts a server under a load which thins its calls. From two seconds before its own code
// begins, it also answers 10,000 of `GET /ping` a second, on a port of its own. They come in batches, so
// the thread still rests, as it does in the program alone.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

const CLIENT = `const batch = 'GET /ping HTTP/1.1\\r\\nHost: a\\r\\n\\r\\n'.repeat(200);
  const socket = require('node:net').connect(process.argv[1], '127.0.0.1').resume();
  socket.on('error', () => {}).on('close', () => process.exit());
  setInterval(() => socket.writableLength === 0 && socket.write(batch), 20);`;

// Children that the program forks inherit the preload.
if (!process.send) {
  const server = createServer((_, response) => response.end()).unref();
  server.on('connection', (socket) => socket.unref());
  await Promise.all([once(server.listen(0, '127.0.0.1'), 'listening'), sleep(10)]);
  const args = ['-e', CLIENT, server.address().port];
  spawn(process.execPath, args, { env: {}, stdio: 'ignore' }).unref();
  await sleep(2000);
}
