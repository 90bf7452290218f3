// Each keeps a server of `handler-server.mjs` busy for some seconds, and returns how many calls it made of that.

import { once } from 'node:events';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';

const require = createRequire(new URL('../system/programs/', import.meta.url));
const DATA = { user: 'ada' };
const BACKLOG = 1000;

export async function sendMessages({ port }, seconds) {
  const end = Date.now() + 1000 * seconds;
  let count = 0;
  async function talk() {
    const socket = new (require('ws'))(`ws://127.0.0.1:${port}`);
    const send = () => (Date.now() < end ? socket.send(JSON.stringify(DATA)) : socket.close());
    socket.on('open', send).on('message', () => (count++, send()));
    await once(socket, 'close');
  }
  await Promise.all(Array.from({ length: 32 }, talk));
  return count;
}

export async function addJobs({ port, pid }, seconds) {
  const end = Date.now() + 1000 * seconds;
  const queue = new (require('bullmq').Queue)(`jobs${pid}`, {
    connection: { host: '127.0.0.1', port },
  });
  let count = await queue.getWaitingCount();
  while (Date.now() < end) {
    const room = BACKLOG - (await queue.getWaitingCount());
    await queue.addBulk(Array(room).fill({ name: 'job', data: DATA }));
    count += room;
    await sleep(50);
  }
  count -= await queue.getWaitingCount();
  await queue.close();
  return count;
}
