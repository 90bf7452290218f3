import { once } from 'node:events';
import http from 'node:http';
import { onTestFinished } from 'vitest';
import { callTree, monitor, report } from '../../src/on.js';

export async function serve(listener) {
  onTestFinished(monitor({ http: true }).stop);
  onTestFinished(callTree().stop);
  const server = http.createServer(listener).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, 'listening');
  const { port } = server.address();
  return { server, port, url: `http://127.0.0.1:${port}` };
}

export const figures = (scope) =>
  Object.fromEntries(
    JSON.parse(report({ format: 'json' }))
      .filter((row) => row.scope === scope)
      .map((row) => [row.name, row.running ? 'running' : (row.cnt ?? row.sum)]),
  );
export const get = (url, init?) => fetch(url, init).then((it) => it.text());
