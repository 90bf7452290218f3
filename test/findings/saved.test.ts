// What the rules make of real runs: of the shop, and of programs in `unseen/`.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { merge, parse, render } from '../../src/report/index.js';

const profileOf = (path) => parse(readFileSync(new URL(`${path}.json`, import.meta.url)));
const placesOf = (profile, ignore?) =>
  JSON.parse(render(profile, { view: 'findings', format: 'json', top: 50, ignore })).map(
    ({ kind, file, line }) => (file ? `${kind} ${file}:${line}` : kind),
  );

test.each([
  ['checkout-service', ['queue orders.mjs:18']],
  ['lending-library', ['connect loans.cjs:12', 'cpu loans.cjs:17']],
  ['release-cli', ['linger platform.mjs:17']],
  ['site-metrics-api', ['sequence main.mjs:20', 'wait main.mjs:17']],
  ['workflow-api', ['repeated flows.mjs:20']],
])('the fault of %s comes first: %s', (name, places) => {
  expect(placesOf(profileOf(`fixtures/${name}`))).toEqual(places);
});

test.each([
  ['translation-server', ['cpu store.mjs:14']],
  ['docs-builder', ['repeated history.mjs:15']],
  ['helpdesk-replies', ['tail desk.mjs:11', 'wait desk.mjs:16']],
])('%s has the same findings on a quiet machine and beside four busy processes', (name, places) => {
  for (const load of ['quiet', 'loaded'])
    expect(placesOf(profileOf(`fixtures/${name}.${load}`))).toEqual(places);
});

test('with a duty of 10%, the shop has the lines of its frequent faults', () => {
  expect(placesOf(profileOf('fixtures/shop-duty'))).toEqual([
    'repeated orders.mjs:10',
    'queue orders.mjs:10',
    'wait orders.mjs:15',
    'cpu catalog.mjs:21',
    'stall cart.mjs:15',
    'growth',
  ]);
});

test('under a load that thins its calls, the shop has the same findings', () => {
  const shop = profileOf('fixtures/shop-rush');
  expect(render(shop)).toMatch(/bursts recorded [1-4]?\d% of the calls/);
  expect(placesOf(shop, ['GET /ping']).sort()).toEqual([
    'cpu catalog.mjs:21',
    'growth',
    'queue orders.mjs:10',
    'repeated orders.mjs:10',
    'stall cart.mjs:15',
    'wait orders.mjs:15',
  ]);
});

test('a profile of version 1 with the stacks of waits and hot lines opens whole', () => {
  const shop = profileOf('../profile/fixtures/version-1-stacks');
  expect(merge([shop])).toMatchObject({ tree: shop.tree, memory: shop.memory });
  expect(placesOf(shop)).toEqual([
    'repeated orders.mjs:10',
    'queue orders.mjs:10',
    'wait orders.mjs:15',
    'cpu catalog.mjs:21',
    'stall cart.mjs:15',
    'cpu catalog.mjs:9',
    'growth',
  ]);
});

test('a profile of version 1 with handlers, classes of calls and open calls opens whole', () => {
  const worker = profileOf('../profile/fixtures/version-1-calls');
  expect(merge([worker])).toMatchObject({ tree: worker.tree });
  expect(placesOf(worker).sort()).toEqual([
    'hang worker.mjs:8',
    'tail worker.mjs:7',
    'wait worker.mjs:6',
  ]);
});
