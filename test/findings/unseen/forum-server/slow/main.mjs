import { once } from 'node:events';
import express from 'express';
import { runLoad } from '../../support/index.cjs';
import { summarise } from './text.mjs';

const posts = Array.from({ length: 100 }, (_, n) => ({
  id: n + 1,
  topic: n % 10,
  body: `Question ${n + 1}: my build fails after the upgrade.\r\nAny ideas?\n`,
}));
posts[43].body = `Here is the output of my terminal:${' '.repeat(12_000)}Done in 4s.\n`;

const app = express();
app.use(express.json());
app.get('/posts/:id', (req, res) => res.json(posts[req.params.id - 1]));
app.get('/topics/:id', (req, res) => {
  const shown = posts.filter((post) => post.topic === req.params.id - 1);
  res.json(shown.map((post) => ({ id: post.id, ...summarise(post.body) })));
});
app.post('/posts/:id/votes', (req, res) => {
  const post = posts[req.params.id - 1];
  post.score = (post.score ?? 0) + Math.sign(req.body.value);
  res.json({ score: post.score });
});

const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
await runLoad(server.address().port, [
  { path: '/posts/{n}', clients: 2 },
  { path: '/topics/{n}', range: 10, clients: 3 },
  { path: '/posts/{n}/votes', method: 'POST', json: { value: 1 }, pause: 60 },
]);
server.close();
