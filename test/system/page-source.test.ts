import { expect, test } from 'vitest';
import { hashOf } from '../../src/platform/node/sources/code.js';
import { render } from '../../src/report/index.js';
import { frameOf, profileOf, reached, spanOf } from '../report/written.js';
import { app } from '../support/app.js';
import { openReport, shop } from './page.js';

test('a place opens its source, with the cost of each line', async ({ skip }) => {
  const { page, requests } = await openReport(skip, shop());
  await page.locator('#findings a', { hasText: 'orders.mjs:10' }).first().click();
  expect(await page.innerText('#source .found')).toMatch(/^10\t.*\d s\t +for \(const id of ids\)/);
  await page.keyboard.press('Escape');
  await page.locator('#call-tree a', { hasText: 'catalog.mjs:21' }).click();
  expect(await page.innerText('#source .found')).toMatch(/^21\t≈[\d.]+ m?s\t.*seen\.includes/);
  expect(requests).toHaveLength(1);
  expect(render(shop(), { format: 'html', source: false })).not.toContain('seen.includes');
});

test('Back closes the source, and stays in the report', async ({ skip }) => {
  const { page } = await openReport(skip, shop());
  await page.locator('#findings a').first().click();
  await page.goBack();
  await expect.poll(() => page.locator('#source').count()).toBe(0);
  expect(await page.evaluate('document.activeElement.textContent')).toBe('orders.mjs:10');
  await page.goForward();
  await page.getByText('Close', { exact: true }).click();
  await expect.poll(() => page.evaluate('history.state')).toBe(null);
  expect(await page.locator('#findings').count()).toBe(1);
});

const CODE = `const cache = new Map();
async function handle(request) {
  const route = ROUTES[request.path];
  send(await route(request));
  log(request);
  log(cache);
}
async function show() {
  await query();
  return draw();
}`;

test('a calling line has all the work and waits of its calls, and bytes say what they are', async ({
  skip,
}) => {
  const functions = ['handle a.js:2', 'show a.js:8', 'draw b.js:1', 'log b.js:9'].map(frameOf);
  const stacks = [
    [0, -1, 0, 0],
    [0, 0, 1, 100], // show, before its wait
    [0, 0, 3, 50], // log, from either of two lines
    [0, -1, 1, 0],
    [0, 3, 2, 1400], // draw, after show has gone on without its caller
  ].flat();
  const tree = {
    files: [{ file: 'a.js', directory: app({ 'a.js': CODE }).dir, hash: hashOf(CODE) }],
    ...{ functions, stacks, allocated: { functions, stacks: [-1, -1, 1, 3e6] } },
  };
  const waits = [reached('show a.js:9, handle a.js:4', 100, 2000)];
  const holders = [{ holder: 'cache', file: 'a.js', line: 1, bytes: 5e6, parts: 9, what: 'Array' }];
  const { page } = await openReport(
    skip,
    profileOf([spanOf('GET /', { busy: 1550, waits })], tree, { holders }),
  );
  await page.locator('#waits a').click();
  const rows = await page
    .locator('#source tr')
    .evaluateAll((all) =>
      all.map((row) => [...row.cells].slice(0, -1).map((it) => it.textContent)),
    );
  expect(rows.filter((it) => it.slice(1).some(Boolean))).toEqual([
    ['line', 'work', 'waits', 'function allocated', 'variable holds'],
    ['1', '', '', '', '5.00 MB'],
    ['4', '≈1.50 s', '2.00 s', '', ''],
    ['8', '', '', '≈3.00 MB', ''],
    ['9', '', '2.00 s', '', ''],
    ['10', '≈1.40 s', '', '', ''],
  ]);
  expect(await page.innerText('#source .notes')).toContain(
    'show, from line 8, has another ≈100 ms of work whose line is not known',
  );
  expect(await page.innerText('#source .notes')).toContain('≈50.0 ms of work on line 5 or 6');
});
