import { once } from 'node:events';
import express from 'express4';
import { runLoad, startService } from '../../support/index.cjs';
import { getJson } from './remote.mjs';

const remote = await startService({
  '/photos/3': { delay: 8, status: 404 },
  '/photos/7': { delay: 8, status: 404 },
  '/photos/': { delay: 8, json: { href: '/media/portrait.jpg' } },
  '/offices/': { delay: 10, json: { city: 'Lisbon', desks: 80 } },
});
const people = Array.from({ length: 9 }, (_, n) => ({ id: n + 1, name: `Colleague ${n + 1}` }));
const route = (handler) => (req, res, next) => handler(req).then((body) => res.json(body), next);

async function photoOf(person) {
  try {
    return (await getJson(`${remote.url}/photos/${person.id}`)).href;
  } catch (error) {
    if (error.status === 404) return '/media/placeholder.svg';
    throw error;
  }
}

async function showPerson(req) {
  const person = people[req.params.id - 1];
  return { ...person, photo: await photoOf(person) };
}

function showOffice(req) {
  return getJson(`${remote.url}/offices/${Number(req.params.id)}`);
}

const app = express();
app.get('/people', (req, res) => res.json(people));
app.get('/people/:id', route(showPerson));
app.get('/offices/:id', route(showOffice));

const server = app.listen(0, '127.0.0.1');
await once(server, 'listening');
await runLoad(server.address().port, [
  { path: '/people' },
  { path: '/people/{n}', range: 9, clients: 4, pause: 50 },
  { path: '/offices/{n}', range: 5, pause: 50 },
]);
server.close();
remote.stop();
