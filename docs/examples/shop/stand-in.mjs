// A stand-in for a database, in a process of its own, and a pool of connections to it. A query is a line of JSON.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const self = fileURLToPath(import.meta.url);

export async function startStandIn(connections) {
  const server = fork(self, { env: { ...process.env, AKUKU: '0' } });
  const [port] = await once(server, 'message');
  const waiting = [];
  const idle = Array.from({ length: connections }, open);

  function open() {
    const connection = { socket: connect(port, '127.0.0.1').setNoDelay() };
    createInterface(connection.socket).on('line', (line) => {
      connection.resolve({ rows: JSON.parse(line) });
      idle.push(connection);
      sendNext();
    });
    return connection;
  }
  function sendNext() {
    if (idle.length === 0 || waiting.length === 0) return;
    const [connection, { query, resolve }] = [idle.pop(), waiting.shift()];
    connection.resolve = resolve;
    connection.socket.write(`${JSON.stringify(query)}\n`);
  }
  return {
    query: (...query) => new Promise((resolve) => sendNext(waiting.push({ query, resolve }))),
    end() {
      for (const { socket } of idle) socket.end();
      server.disconnect();
    },
  };
}

function rowsFor(sql, [value] = []) {
  if (sql.includes('count(*)')) return [{ count: 3000 }];
  if (sql.includes('shop.products')) return value.map((id) => ({ id, name: `Product ${id}` }));
  return Array.from({ length: 30 }, (_, n) => ({ product: (30 * value + n) % 100 }));
}

function serve(socket) {
  createInterface(socket.setNoDelay()).on('line', (line) => {
    const [sql, values] = JSON.parse(line);
    const [, seconds] = /pg_sleep\((.*?)\)/.exec(sql);
    setTimeout(() => socket.write(`${JSON.stringify(rowsFor(sql, values))}\n`), 1000 * seconds);
  });
}

if (process.argv[1] === self) {
  const server = createServer(serve).listen(0, '127.0.0.1', () =>
    process.send(server.address().port),
  );
  process.on('disconnect', () => server.close());
}
