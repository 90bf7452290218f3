import { once } from 'node:events';
import express from 'express';
import { runLoad, startService } from '../../support/index.cjs';
import { createDesk } from './desk.mjs';
import { createRemote } from './remote.mjs';

const service = await startService({
  '/moderation': { delay: 10, json: { allowed: true } },
  '/mail': { delay: 350, json: { queued: true } },
});
const remote = createRemote(service.url);
const desk = createDesk(remote);

const app = express();
app.use(express.json());
app.post('/tickets/:id/replies', async (request, response) => {
  const reply = await desk.addReply(Number(request.params.id), request.body.text);
  response.status(201).json(reply);
});

const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
const json = { text: 'We have sent a new cable for order {n}.' };
await runLoad(server.address().port, [
  { path: '/tickets/{n}/replies', method: 'POST', json, clients: 3 },
]);
server.close();
await remote.settled();
service.stop();
