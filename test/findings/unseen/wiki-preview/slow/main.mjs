import { once } from 'node:events';
import express from 'express';
import { runLoad } from '../../support/index.cjs';
import { renderer } from './renderer.mjs';

const app = express();
app.use(express.json());

app.post('/preview', async (request, response) => {
  const source = request.body.text.replaceAll('\r\n', '\n');
  const html = await renderer.render(source);
  response.json({ html, words: source.split(/\s+/).length });
});

const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
const text = '## Step {n}\n\nOpen the **valve**, then read [the gauge](/gauge).\n\n'.repeat(15);
await runLoad(server.address().port, [
  { path: '/preview', method: 'POST', json: { text }, clients: 2, pause: 60 },
]);
server.close();
await renderer.close();
