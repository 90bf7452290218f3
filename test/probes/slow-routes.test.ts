import { expect, test } from 'vitest';
import { SlowRoutes } from '../../src/probes/http/slow-routes.js';

const takes = (routes, method, url) => routes.offer({ method, url }, () => true) ?? false;

test.each([
  ['GET /users/:id/report', 'GET /users/7/report?year=2020', true],
  ['GET /users/:id/report', 'GET /users/7', false],
  ['GET /users/:id/report', 'POST /users/7/report', false],
  ['GET /blog/[slug]', 'GET /blog/first', true],
  ['GET /', 'GET /?a=/b', true],
  ['GET /', 'GET /ping', false],
  ['(not found)', 'GET /', false],
])('after a slow call of %s, whether %s is an extra', (name, request, isExtra) => {
  const routes = new SlowRoutes();
  routes.noteMissed(name, 0, 10);
  expect(takes(routes, ...request.split(' '))).toBe(isExtra);
});

test('a route has ten extras a minute, none for a quick call, and more for a far slower one', () => {
  const routes = new SlowRoutes();
  function extrasAfter(begin, end) {
    routes.noteMissed('GET /a', begin, end);
    routes.offer({ method: 'GET', url: '/a' }, () => undefined);
    return Array.from({ length: 99 }).filter(() => takes(routes, 'GET', '/a')).length;
  }
  const calls = [
    [0, 9],
    [10, 50],
    [100, 200],
    [200, 900],
    [61_000, 61_050],
  ];
  expect(calls.map((it) => extrasAfter(...it))).toEqual([0, 10, 0, 10, 10]);
});
