// Express and knex. It starts slowly, has a cache that fills, and its load is measured too.

const { fork } = require('node:child_process');
const { pbkdf2, pbkdf2Sync } = require('node:crypto');
const { promisify } = require('node:util');
const express = require('express');
const { marked } = require('marked');

const mended = process.env.MEND === 'all';
const db = require('knex')({
  client: 'pg',
  connection: process.env.DATABASE_URL,
  pool: { max: 10 },
});
const app = express();
const avatars = [];
const cache = new Map();
const text = '# Rules\n\n' + '- Be *kind* to [others](/people), and `quote` them.\n'.repeat(400);
let rules;
let logins = 0;

function buildIndex() {
  const words = [];
  for (const end = Date.now() + 300; Date.now() < end;) words[0] = Math.random().toString(36);
  return words;
}

function renderRules() {
  return marked.parse(text);
}

app.get('/threads/:id', async (request, response) => {
  const ids = Array.from({ length: 15 }, (_, i) => i);
  const authors = [];
  if (mended)
    authors.push(...(await Promise.all(ids.map((id) => db.select(db.raw('?::int', id))))));
  else for (const id of ids) authors.push(await db.select(db.raw('?::int', id)));
  response.json(authors);
});

app.get('/rules', (request, response) =>
  response.send(mended ? (rules ??= renderRules()) : renderRules()),
);

app.get('/login', async (request, response) => {
  const secret = ['secret', 'salt', ++logins % 40 === 0 ? 500_000 : 1, 32, 'sha512'];
  response.send(mended ? await promisify(pbkdf2)(...secret) : pbkdf2Sync(...secret));
});

app.get('/avatars/:id', (request, response) => {
  const picture = Buffer.alloc(1_500_000, 1);
  if (!mended) avatars.push(picture);
  response.json(picture.length);
});

app.get('/people/:id', async (request, response) => {
  if (cache.size < 30) cache.set(request.params.id, new Array(150_000).fill(0));
  response.json(await db.select(db.raw('1')));
});

buildIndex();
const server = app.listen(0, '127.0.0.1', () => {
  const paths = ['/threads/N', '/rules', '/login', '/avatars/N', '/people/N'];
  fork(`${__dirname}/load.mjs`, [server.address().port, 4, 150, ...paths]).on('exit', (code) => {
    process.exitCode = code;
    server.close();
    db.destroy();
  });
});
