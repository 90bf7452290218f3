import Fastify from 'fastify';
import { runLoad } from '../../support/index.cjs';
import { loadAudience } from './audiences.mjs';
import { validate } from './validate.mjs';

const AUDIENCE = {
  type: 'array',
  unique: true,
  items: { type: 'object', fields: { email: { type: 'string' }, region: { type: 'string' } } },
};

const app = Fastify();
app.post('/campaigns/:id/check', async (request) => {
  const recipients = await loadAudience(Number(request.params.id));
  const problems = validate(AUDIENCE, recipients, 'recipients');
  return { recipients: recipients.length, problems };
});

await app.listen({ host: '127.0.0.1', port: 0 });
await runLoad(app.server.address().port, [
  { path: '/campaigns/{n}/check', method: 'POST', json: {}, pause: 10 },
]);
await app.close();
