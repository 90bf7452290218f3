import { join } from 'node:path';
import { expect, test } from 'vitest';
import { diff, merge } from '../../src/report/index.js';
import { profileOf as written } from '../report/written.js';
import { app, root } from '../support/app.js';
import { range } from '../support/numbers.js';
import { shopProfile } from '../tree/profiles.js';
import { fixture, HOSTILE, openReport, profileOf, scriptOf, shop } from './page.js';

test('names stay text, and nothing is fetched', async ({ skip }) => {
  const { page, names, requests } = await openReport(skip, profileOf({ [HOSTILE]: 1 }));
  expect(await names()).toEqual([HOSTILE]);
  expect([await page.title(), await page.locator('img').count()]).toEqual(['tickmark report', 0]);
  expect(requests).toHaveLength(1);
});

test('the keyboard alone filters, sorts and opens a distribution', async ({ skip }) => {
  const profile = profileOf({ 'db read': 5, 'db write': 9, 'db open': 1, render: 20 });
  const { page, names } = await openReport(skip, profile);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  expect(await names()).toEqual(['render', 'db write', 'db read', 'db open']);
  await press('Tab', 'D', 'B');
  expect(await names()).toEqual(['db write', 'db read', 'db open']);
  await press('Tab', 'Enter');
  expect(await names()).toEqual(['db open', 'db read', 'db write']);
  expect(await page.locator('[aria-sort=ascending]').innerText()).toContain('time');

  await press(...Array(8).fill('Tab'), 'Enter');
  expect(await page.locator('[aria-expanded=true]').textContent()).toBe('app db open');
  expect(await page.locator('.detail').textContent()).toMatch(/p50.*1\.49 ms/);
});

test('of 10,000 names it draws a screenful, and searches all', async ({ skip }) => {
  const lengths = Object.fromEntries(range(10_000).map((i) => [`name ${i}`, i + 1]));
  const { page, names } = await openReport(skip, profileOf(lengths, 3));
  expect(await page.innerText('#times [role=status]')).toBe('Showing 40 of 10,000.');
  await page.getByText('Show more').click();
  expect(await names()).toHaveLength(240);
  await page.fill('#filter', 'app/name 1234');
  expect(await names()).toEqual(['name 1234']);
});

test.for([1200, 400])('at %i px a long table keeps its head', async (width, { skip }) => {
  const lengths = Object.fromEntries(range(40).map((i) => [`name ${i}`, i + 1]));
  const { page } = await openReport(skip, profileOf(lengths), { viewport: { width, height: 500 } });
  await page.locator('#times tbody tr').nth(30).scrollIntoViewIfNeeded();
  const { x, y } = await page.getByRole('button', { name: 'mean' }).boundingBox();
  expect(await page.evaluate(`document.elementFromPoint(${x + 2}, ${y + 2})?.textContent`)).toBe(
    'mean',
  );
});

test('the tree folds, and tells who called a name', async ({ skip }) => {
  const { page, names, requests } = await openReport(skip, shopProfile(0, HOSTILE));
  expect(await names('#call-tree')).toHaveLength(7);
  await page.click('#call-tree [aria-expanded]');
  expect(await names('#call-tree')).toEqual([
    'request',
    'job',
    `.${HOSTILE}`,
    '(outside any span)',
  ]);
  await page.getByLabel(`callers of app ${HOSTILE}`).click();
  expect(await page.innerText('#callers tbody')).toMatch(
    /32\t560 ms[^]*request\t30\t500 ms[^]*job\t2\t60.0 ms/,
  );
  expect([await page.locator('img').count(), requests.length]).toEqual([0, 1]);
});

/** The shop, with ten times the requests, whose queries take longer. */
function busierShop() {
  const profile = shopProfile(300);
  for (const it of profile.tree.nodes.slice(0, 4))
    for (const figure of ['calls', 'total', 'self', 'busy']) it[figure] *= 10;
  return profile;
}

test("sorting a diff's tree keeps each row under its parent", async ({ skip }) => {
  const { page, names, sortBy } = await openReport(skip, diff(shopProfile(), busierShop()));
  expect(await page.innerText('#call-tree tbody tr')).toMatch(
    /10 → 100\t80.0 ms → 110 ms\t\+30.0 ms/,
  );
  await sortBy('#call-tree', 'a call');
  expect(await names('#call-tree')).toEqual([
    'request',
    '.query',
    '.render',
    '.log',
    'job',
    '.query',
  ]);
  await sortBy('#call-tree', 'a call');
  expect(await names('#call-tree')).toEqual([
    'job',
    '.query',
    'request',
    '.log',
    '.render',
    '.query',
  ]);
});

test('and so does sorting the imports', async ({ skip }) => {
  const main = '(anonymous) main.js:1';
  const sdk = `${main} > import sdk main.js:2 > f node_modules/sdk/index.js:1`;
  const profile = scriptOf({
    [sdk]: 100,
    [`${sdk} > import xml node_modules/sdk/index.js:9`]: 500,
    [`${sdk} > import ansi node_modules/sdk/index.js:10`]: 20,
    [`${main} > import tiny main.js:3`]: 200,
  });
  const { names, sortBy } = await openReport(skip, profile);
  await sortBy('#imports', 'itself');
  expect(await names('#imports')).toEqual(['tiny', 'sdk', '.xml', '.ansi']);
  await sortBy('#imports', 'import');
  expect(await names('#imports')).toEqual(['sdk', '.ansi', '.xml', 'tiny']);
});

test('a column sorts by its values, though they read alike, and text as a person would', async ({
  skip,
}) => {
  const profile = scriptOf({ 'step10 a.js:1': 1003, 'Zip a.js:2': 1002, 'step9 a.js:3': 1001 });
  const { page, names, sortBy } = await openReport(skip, profile);
  expect(await page.locator('#functions tbody td:nth-child(2)').allInnerTexts()).toEqual(
    Array(3).fill('≈33%'),
  );
  await sortBy('#functions', 'of all work');
  await sortBy('#functions', 'of all work');
  expect(await names('#functions')).toEqual(['step9', 'Zip', 'step10']);
  await sortBy('#functions', 'function');
  expect(await names('#functions')).toEqual(['step9', 'step10', 'Zip']);
});

test('counts, bytes and milliseconds are never sorted among each other', async ({ skip }) => {
  const sideOf = (calls) =>
    profileOf({ slow: 100, quick: 1 }, calls, (timer) => {
      timer.count('hits', 500);
      timer.add('rows', 50);
      timer.add('body (bytes)', 20);
      timer.add('items', 10);
    });
  const report = await openReport(skip, sideOf(10));
  await report.sortBy('#values', 'mean');
  expect(await Promise.all(['#times', '#values', '#counters'].map(report.names))).toEqual([
    ['slow', 'quick'],
    ['rows', 'items', 'body (bytes)'],
    ['hits'],
  ]);
  const { names, sortBy } = await openReport(skip, diff(sideOf(10), sideOf(30)));
  await sortBy('#names', 'mean');
  expect(await names('#names')).toEqual(['slow', 'quick', 'body (bytes)', 'rows', 'items', 'hits']);
});

test("a diff's chart has a key for both sides, and no colour but theirs", async ({ skip }) => {
  const { page } = await openReport(
    skip,
    diff(profileOf({ parse: 1 }), profileOf({ parse: 2 }, 30)),
  );
  expect(await page.locator('tbody tr').first().innerText()).toMatch(/100 → 30.*\+98\.4%.*slower/s);
  expect(await page.locator('figcaption div:has(.key)').allInnerTexts()).toEqual([
    expect.stringMatching(/^before/),
    expect.stringMatching(/^after/),
  ]);
  await page.waitForSelector('.detail .bars');
  const fills = await page.evaluate(
    `[...document.querySelectorAll('.detail .bars')].map((it) => getComputedStyle(it)).map((it) => [it.fill === 'none', it.fillOpacity])`,
  );
  expect(fills).toEqual([
    [false, '1'],
    [true, '1'],
  ]);
});

test('a diff has its notes with their tables, the runtime last, and one filter for all', async ({
  skip,
}) => {
  const { page, names } = await openReport(skip, diff(fixture('53bcf90'), fixture('stacks')));
  expect(await page.innerText('#names .notes')).toContain('* real');
  expect(await page.innerText('#functions .notes')).toContain('≈ estimated from CPU samples');
  expect((await names('#names')).filter((it) => !it.startsWith('http '))).toEqual([]);
  expect(await page.locator('main h2').last().innerText()).toBe('Runtime');
  await page.fill('#filter', ' /Report');
  for (const section of ['#names', '#call-tree', '#slowest-calls'])
    expect(await names(section)).toEqual(['http GET /report']);
  expect(await page.innerText('#runtime [role=status]')).toBe('No row matches.');
});

test('a filter keeps the parents of a match, opens them, and leaves no trace', async ({ skip }) => {
  const { page, names } = await openReport(skip, shopProfile());
  await page.click('#call-tree [aria-expanded]');
  const before = await names('#call-tree');
  await page.fill('#filter', 'log');
  expect(await names('#call-tree')).toEqual(['request', '.log']);
  await page.fill('#filter', '');
  expect(await names('#call-tree')).toEqual(before);
});

test('all findings open, and a table sorts across its groups', async ({ skip }) => {
  const { page, sortBy } = await openReport(skip, shop());
  await page.getByText('2 more findings').click();
  expect(await page.locator('#findings li:visible').count()).toBe(7);
  await sortBy('#waits', 'count');
  const counts = (await page.locator('#waits tbody td:nth-child(2)').allTextContents()).map((it) =>
    Number(it.replace(/\D/g, '')),
  );
  expect(counts).toEqual(counts.toSorted((a, b) => b - a));
  expect(counts[0]).toBeGreaterThan(2000);
});

test('a finding leads to its row in the tree, which keeps its order, and Back returns', async ({
  skip,
}) => {
  const profile = fixture('all');
  profile.tree.nodes.find(({ name }) => name === 'POST /cart/:id').name = HOSTILE;
  const { page, names, sortBy } = await openReport(skip, profile);
  expect(await page.locator('main h2').first().textContent()).toBe('Findings');
  await sortBy('#call-tree', 'calls');
  const sorted = await names('#call-tree');
  expect(sorted[0]).toBe('http GET /products/:id');
  await page.fill('#filter', 'report');
  const stall = page.locator('#findings li', { hasText: 'blocked the thread' });
  expect(await stall.textContent()).toContain(`${HOSTILE} blocked`);
  await stall.getByRole('button').click();
  expect(await page.locator('#call-tree tr:focus th').textContent()).toBe(`http ${HOSTILE}`);
  expect([await names('#call-tree'), await page.locator('img').count()]).toEqual([sorted, 0]);
  await page.goBack();
  await expect.poll(async () => (await stall.boundingBox()).y).toBeGreaterThan(0);
});

test("one table's controls change no other", async ({ skip }) => {
  const many = profileOf(Object.fromEntries(range(300).map((i) => [`name ${i}`, i + 1])), 3);
  const { page, names, sortBy } = await openReport(skip, merge([fixture('53bcf90'), many]));
  const others = () => page.locator('main > section:not(#times) table').allInnerTexts();
  const before = await others();
  expect(before.length).toBeGreaterThan(4);
  await page.locator('#times').getByText('Show more').click();
  await sortBy('#times', 'time');
  expect((await names()).slice(0, 3)).toEqual(['name 0', 'name 1', 'name 2']);
  await page.locator('#times tbody button').last().click();
  expect(await page.locator('#times tbody tr').last().getAttribute('class')).toBe('detail');
  expect(await others()).toEqual(before);
});

test('handlers, their slow calls and their open ones have their sections', async ({ skip }) => {
  const { page, names } = await openReport(skip, fixture('calls'));
  for (const section of ['#times', '#call-tree', '#slow-calls', '#slowest-calls', '#open-calls'])
    expect((await names(section))[0], section).toMatch(/^handler /);
  const bars = await page
    .locator('#slow-calls tbody tr')
    .first()
    .locator('td:not(.text)')
    .evaluateAll((all) => all.map((it) => parseFloat(getComputedStyle(it).backgroundSize)));
  expect(bars[0]).toBeGreaterThan(4 * bars[1]);
});

test("a history's timeline has a bar for each window, highest in its episode", async ({ skip }) => {
  const history = join(root, 'test/profile/fixtures/history-1');
  const { page } = await openReport(skip, app().tickmark(['report', history, '-f', 'html']).stdout);
  const means = page
    .locator('#timeline figure', { hasText: 'GET /orders/:id' })
    .locator('.strip', { hasText: 'mean' });
  const heights = await means
    .locator('rect')
    .evaluateAll((all) => all.map((it) => it.getBBox().height));
  expect(heights.map((it) => (it > 15 ? '#' : '.')).join('')).toMatch(/^\.+##\.+$/);
});

test('the chart of memory has the start and the end of the finding, and says why', async ({
  skip,
}) => {
  const readings = range(31).map((s) => [
    1000 * s,
    500 * s,
    1e6 * (20 + 10 * s),
    1e6,
    Number(s % 7 === 0),
  ]);
  const memory = [{ pid: 1, thread: 0, title: 'shop', started: 1, readings }];
  const { page } = await openReport(skip, written([], {}, { memory }));
  expect(await page.innerText('#findings')).toContain('from 50.0 MB to 300 MB');
  expect(await page.innerText('figcaption')).toMatch(
    /from 50.0 MB to 300 MB between the dots.* start-up/,
  );
  await expect.poll(() => page.locator('circle').count()).toBe(2);
  expect(await page.locator('polyline').count()).toBe(2);
});
