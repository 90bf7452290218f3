import { once } from 'node:events';
import express from 'express';
import { runLoad } from '../../support/index.cjs';
import { db, migrate } from './db.mjs';
import { findFlow, listFlows, listProjects } from './flows.mjs';

await migrate();

const app = express();
app.get('/projects', async (req, res) => res.json(await listProjects()));
app.get('/projects/:id/flows', async (req, res) => res.json(await listFlows(req.params.id)));
app.get('/flows/:id', async (req, res) => {
  const flow = await findFlow(req.params.id);
  if (!flow) return res.sendStatus(404);
  res.json(flow);
});

const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
await runLoad(server.address().port, [
  { path: '/projects' },
  { path: '/projects/{n}/flows', range: 10, clients: 2, pause: 50 },
  { path: '/flows/{n}', range: 1500 },
]);
server.close();
await db.destroy();
