// Fastify in front of two other services, which it reaches by `fetch` and by `http` with an agent.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { Agent, createServer, get } from 'node:http';
import { text } from 'node:stream/consumers';
import fastify from 'fastify';

const mended = process.env.MEND === 'all';

if (process.argv[2] === 'service') {
  const answer = (request, response) => setTimeout(() => response.end('{}'), request.url.slice(1));
  const server = createServer(answer).listen(0, '127.0.0.1', () =>
    process.send(server.address().port),
  );
  process.on('disconnect', () => process.exit());
} else {
  const services = [0, 1].map(() => fork(new URL(import.meta.url), ['service'], { env: {} }));
  const [prices, stock] = await Promise.all(
    services.map(
      async (it) => `http://127.0.0.1:${await once(it, 'message').then(([port]) => port)}`,
    ),
  );
  const agent = new Agent({ keepAlive: true, maxSockets: mended ? 64 : 1 });
  const app = fastify();

  app.get('/basket/:id', async () => {
    for (let i = 0; i < (mended ? 1 : 12); i++) await (await fetch(`${prices}/3`)).json();
    return {};
  });
  app.get('/forecast', async () => {
    const response = await fetch(`${prices}/${mended ? 2 : 200}`);
    return response.json();
  });
  app.get('/stock/:id', async () => {
    const [response] = await once(get(`${stock}/15`, { agent }), 'response');
    return text(response);
  });
  app.get('/health', async () => 'ok');

  await app.listen({ port: 0, host: '127.0.0.1' });
  // Most requests stand in the queue, so that the thread has idle time even on a slow machine.
  const paths = ['/basket/N', '/forecast', '/health', ...Array(16).fill('/stock/N')];
  const load = fork(new URL('load.mjs', import.meta.url), [
    app.server.address().port,
    12,
    25,
    ...paths,
  ]);
  [process.exitCode] = await once(load, 'exit');
  await app.close();
  agent.destroy();
  for (const service of services) service.disconnect();
}
