const { randomUUID } = require('node:crypto');
const { once } = require('node:events');
const { json } = require('node:stream/consumers');
const { Router } = require('@koa/router');
const Koa = require('koa');
const { runLoad } = require('../../support/index.cjs');
const { createCredential, matches } = require('./passwords.cjs');

const users = new Map();
const router = new Router();

router.post('/sessions', async (ctx) => {
  const { name, password } = await json(ctx.req);
  const user = users.get(name);
  ctx.assert(user && (await matches(password, user.credential)), 401);
  ctx.body = { token: randomUUID() };
});
router.get('/users/:name', (ctx) => {
  const user = users.get(ctx.params.name);
  ctx.assert(user, 404);
  ctx.body = { name: ctx.params.name, plan: user.plan };
});
router.get('/plans', (ctx) => {
  ctx.body = ['free', 'team', 'business'];
});

async function main() {
  const password = 'correct horse';
  const credential = await createCredential(password);
  for (let n = 1; n <= 100; n++) users.set(`user${n}`, { plan: 'team', credential });

  const server = new Koa().use(router.routes()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  await runLoad(server.address().port, [
    { path: '/sessions', method: 'POST', json: { name: 'user{n}', password }, pause: 40 },
    { path: '/users/user{n}', clients: 4 },
    { path: '/plans', clients: 2 },
  ]);
  server.close();
}

main();
