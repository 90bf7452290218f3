import Fastify from 'fastify';
import { runLoad, startService } from '../../support/index.cjs';
import { buildPlaylist } from './playlist.mjs';

const catalogue = await startService({ '/lessons': { delay: 3, json: { segments: 60 } } });
const app = Fastify();

app.get('/lessons/:id/playlist', async (request, reply) => {
  const response = await fetch(`${catalogue.url}/lessons/${request.params.id}`);
  const { segments } = await response.json();
  reply.type('application/vnd.apple.mpegurl');
  return buildPlaylist(request.params.id, segments);
});
app.get('/health', async () => ({ ok: true }));

await app.listen({ host: '127.0.0.1', port: 0 });
await runLoad(app.server.address().port, [
  { path: '/lessons/{n}/playlist', clients: 2, pause: 60 },
  { path: '/health', pause: 100 },
]);
await app.close();
catalogue.stop();
