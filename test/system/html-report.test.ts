import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { reset, snapshot, Timer } from '../../src/on.js';
import { diff, merge, parse, render } from '../../src/report/index.js';
import { hashOf } from '../../src/platform/node/sources/code.js';
import { app, root } from '../support/app.js';
import { manualClock } from '../support/clock.js';
import { range } from '../support/numbers.js';
import { shopProfile } from '../tree/profiles.js';
import { openPage } from './chromium.js';

const HOSTILE = '</script><img src=x onerror="document.title=1"><!--';
const perf = manualClock();

/** A profile in which each name has `calls` spans of about the given milliseconds. */
function profileOf(lengths, calls = 100) {
  reset();
  const timer = Timer.create({ name: 'app', perf });
  for (const [name, ms] of Object.entries(lengths))
    for (const i of range(calls)) timer.measure(name, () => perf.advance(ms * (1 + i / calls)));
  return snapshot();
}

async function openReport(skip, subject, options?) {
  const { path } = app({ 'report.html': render(subject, { format: 'html' }) });
  const { page } = await openPage(skip, options);
  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(path('report.html')).href);
  const names = async () =>
    (await page.locator('tbody th').allTextContents()).map((it) => it.replace(/^app /, ''));
  return { page, names, requests };
}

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
  await press('Tab', 'Tab', 'Enter');
  expect(await names()).toEqual(['db open', 'db read', 'db write']);
  expect(await page.locator('[aria-sort=ascending]').innerText()).toContain('name');

  await press(...Array(9).fill('Tab'), 'Enter');
  expect(await page.locator('[aria-expanded=true]').textContent()).toBe('app db open');
  expect(await page.locator('.detail').textContent()).toMatch(/p50.*1\.49 ms/);
});

test('a diff overlays before and after', async ({ skip }) => {
  const { page } = await openReport(skip, diff(profileOf({ parse: 1 }), profileOf({ parse: 2 })));
  expect(await page.locator('tbody tr').first().innerText()).toMatch(/\+100%.*slower/s);
  expect(await page.locator('.detail').textContent()).toMatch(/before.*after/s);
});

test('it follows the colour scheme, and fits a narrow screen', async ({ skip }) => {
  const viewport = { width: 360, height: 700 };
  const { page } = await openReport(skip, profileOf({ ['long '.repeat(40)]: 1 }), { viewport });
  const brightness = async (colorScheme) => {
    await page.emulateMedia({ colorScheme });
    const colour = await page.evaluate('getComputedStyle(document.body).backgroundColor');
    return Number(colour.match(/\d+/)[0]);
  };
  expect(await brightness('light')).toBeGreaterThan(200);
  expect(await brightness('dark')).toBeLessThan(50);
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
});

test('of 10,000 names it draws a screenful, and searches all', async ({ skip }) => {
  const lengths = Object.fromEntries(range(10_000).map((i) => [`name ${i}`, i + 1]));
  const { page, names } = await openReport(skip, profileOf(lengths, 3));
  expect(await page.innerText('#status')).toBe('Showing 200 of 10,000.');
  await page.click('#more');
  expect(await names()).toHaveLength(400);
  await page.fill('#filter', 'name 1234');
  expect(await names()).toEqual(['name 1234']);
});

test('the tree folds, and tells who called a name', async ({ skip }) => {
  const { page, requests } = await openReport(skip, shopProfile(0, HOSTILE));
  const spans = (id) => page.locator(`${id} tbody th`).allTextContents();
  expect(await spans('#tree')).toHaveLength(6);
  await page.click('#tree [aria-expanded]');
  expect(await spans('#tree')).toEqual(['app request', 'app job', `app ${HOSTILE}`]);
  await page.getByLabel(`callers of app ${HOSTILE}`).click();
  expect(await page.innerText('#callers tbody')).toMatch(
    /32\t560 ms[^]*request\t30\t500 ms[^]*job\t2\t60.0 ms/,
  );
  expect([await page.locator('img').count(), requests.length]).toEqual([0, 1]);
});

test('the flame graph opens on wall time, folds libraries, zooms and searches', async ({
  skip,
}) => {
  const { page } = await openReport(skip, shopProfile());
  const box = (name) => page.locator('#flame button', { hasText: name }).first();
  const share = async (name) =>
    (await box(name).boundingBox()).width / (await box('all').boundingBox()).width;
  // Of the 100 ms outside any span, only the 20 ms of work count.
  expect(await share('app query')).toBeCloseTo(500 / 920);
  await page.getByLabel('Width by').selectOption('busy');
  expect(await share('app render')).toBeCloseTo(200 / 346);
  expect(await box('index.js').count()).toBe(0);
  await box('▸ escape').click();
  expect([await share('index.js:14'), await box('app job').count()]).toEqual([
    expect.closeTo(0.95),
    0,
  ]);
  await page.getByLabel('Search the flame graph').fill('ESCAPE');
  expect(await page.innerText('.tools [role=status]')).toBe('Matched: 95.0% of walk walk.js:3');
});

test('a zoom outlasts a change of measure, and Escape and Back leave it', async ({ skip }) => {
  const { page } = await openReport(skip, shopProfile());
  const box = (name) => page.locator('#flame button', { hasText: name }).first();
  const shows = async (...names) =>
    Promise.all(names.map(async (it) => (await box(it).count()) > 0));
  await box('app request').click();
  await box('app render').click();
  await page.getByLabel('Width by').selectOption('busy');
  expect(await shows('app query', 'app job')).toEqual([false, false]);
  await page.keyboard.press('Escape');
  expect(await shows('app query', 'app job')).toEqual([true, false]);
  await page.goBack();
  await expect.poll(() => shows('app query')).toEqual([false]);
  await page.evaluate('history.go(-2)');
  await expect.poll(() => shows('app job')).toEqual([true]);
});

test('a fold has a colour, shows a match inside it, and closes again', async ({ skip }) => {
  const { page } = await openReport(skip, shopProfile());
  const box = (name) => page.locator('#flame button', { hasText: name }).first();
  expect(await page.innerText('#legend')).toMatch(/span\s+your code\s+escape/);
  await page.getByLabel('Search the flame graph').fill('index.js');
  expect(await box('▸ escape').getAttribute('class')).toBe('match');
  await box('app job').hover();
  expect(await page.innerText('.tools [role=status]')).toMatch(/^Matched: 20/);
  await box('▸ escape').click();
  await box('▾ escape').click();
  expect(await box('index.js:14').count()).toBe(0);
});

test('by keyboard, the flame graph is one stop, and a box tells its time', async ({ skip }) => {
  const { page } = await openReport(skip, shopProfile());
  await page.getByLabel('Search the flame graph').focus();
  for (const key of ['Tab', 'ArrowDown', 'ArrowRight']) await page.keyboard.press(key);
  expect(await page.innerText('#pointed')).toBe('app job: 100 ms, 10.9%');
  await page.keyboard.press('Tab');
  expect(await page.locator('#flame :focus').count()).toBe(0);
});

/** The shop's full report, with its sources. */
function shop() {
  const profile = JSON.parse(
    readFileSync(new URL('../profile/fixtures/version-1-stacks.json', import.meta.url), 'utf8'),
  );
  for (const it of profile.tree.files) {
    it.directory = join(root, 'docs/examples/shop');
    it.hash = hashOf(readFileSync(join(it.directory, it.file), 'utf8'));
  }
  return profile;
}

test('a place opens its source, with the cost of each line', async ({ skip }) => {
  const { page, requests } = await openReport(skip, shop());
  await page.locator('#findings a', { hasText: 'orders.mjs:10' }).first().click();
  expect(await page.innerText('#source .found')).toMatch(/^10\t.*\d s\t +for \(const id of ids\)/);
  await page.keyboard.press('Escape');
  await page.locator('#tree a', { hasText: 'catalog.mjs:21' }).click();
  expect(await page.innerText('#source .found')).toMatch(/^21\t[\d.]+ m?s\t.*seen\.includes/);
  expect(requests).toHaveLength(1);
  expect(render(shop(), { format: 'html', source: false })).not.toContain('seen.includes');
});

test('all findings open, every table sorts, and the filter takes a name as it is shown', async ({
  skip,
}) => {
  const { page } = await openReport(skip, shop());
  await page.getByText('2 more findings').click();
  expect(await page.locator('#findings li:visible').count()).toBe(7);
  expect(await page.innerText('#legend')).toMatch(
    /side by side, so all is [\d.]+ s in a run of 8\.\d+ s/,
  );

  await page.locator('#tree thead button', { hasText: 'calls' }).click();
  expect(await page.locator('#tree tbody th').first().textContent()).toBe('http GET /products/:id');
  const waits = page.locator('section', { has: page.locator('h2', { hasText: 'Waits' }) });
  await waits.locator('thead button', { hasText: 'count' }).click();
  const counts = (
    await waits.locator('tbody tr:has(td + td) td:nth-child(2)').allTextContents()
  ).map((it) => Number(it.replace(/\D/g, '')));
  expect(counts).toEqual(counts.toSorted((a, b) => b - a));
  expect(counts[0]).toBeGreaterThan(2000);

  await page.fill('#filter', 'http get /rep');
  expect(await page.locator('#flat tbody th').allTextContents()).toEqual(['http GET /report']);
});

test.for([400, 640])(
  'at %i px no place is cut, and a pane that has more says so',
  async (width, { skip }) => {
    const { page } = await openReport(skip, shop(), { viewport: { width, height: 700 } });
    const cut = await page.evaluate(`[...document.querySelectorAll('main a')]
    .filter((it) => it.checkVisibility() && it.getBoundingClientRect().right > innerWidth - 16).map((it) => it.textContent)`);
    expect(cut).toEqual([]);
    await page.addStyleTag({ content: '.pane { max-height: 3rem }' });
    await expect.poll(() => page.innerText('#tree .hint')).toContain('more below');
  },
);

test('findings open the page and lead to the tree; the slowest call and memory are drawn', async ({
  skip,
}) => {
  const profile = JSON.parse(
    readFileSync(new URL('../profile/fixtures/version-1-all.json', import.meta.url), 'utf8'),
  );
  profile.tree.nodes.find(({ name }) => name === 'POST /cart/:id').name = HOSTILE;
  const { page } = await openReport(skip, profile);
  expect(await page.locator('main h2').first().textContent()).toBe('Findings');
  const stall = page.locator('#findings li', { hasText: 'blocked the thread' });
  expect(await stall.textContent()).toContain(`${HOSTILE} blocked`);
  await stall.getByRole('button').click();
  expect(await page.locator('#tree tr:focus th').textContent()).toBe(`http ${HOSTILE}`);

  const call = page.locator('#slowest details', { hasText: HOSTILE });
  await call.locator('summary').click();
  const bars = await call.locator('tr', { hasText: 'recomputeDiscounts' }).locator('i').all();
  const [slowest, mean] = await Promise.all(bars.map(async (it) => (await it.boundingBox()).width));
  expect(slowest).toBeGreaterThan(20 * mean);
  expect([
    await page.locator('#memory polyline').count(),
    await page.locator('img').count(),
  ]).toEqual([2, 0]);
});

test("on a full report, the table's controls change the table and nothing else", async ({
  skip,
}) => {
  const full = readFileSync(new URL('../profile/fixtures/version-1-53bcf90.json', import.meta.url));
  const many = profileOf(Object.fromEntries(range(300).map((i) => [`name ${i}`, i + 1])), 3);
  const { page } = await openReport(skip, merge([parse(full), many]));
  const names = () => page.locator('#flat tbody th').allTextContents();
  const others = () => page.locator('main > section:not(#flat)').allInnerTexts();
  const before = await others();
  expect(await page.locator('#tree tbody th').count()).toBeGreaterThan(4);

  expect(await names()).toHaveLength(200);
  await page.click('#more');
  expect((await names()).length).toBeGreaterThan(300);
  await page.fill('#filter', 'GET /');
  await page.locator('#flat thead button', { hasText: 'name' }).click();
  expect(await names()).toEqual(
    ['/orders/:id', '/products/:id', '/report', '/search'].map((path) => `http GET ${path}`),
  );
  await page.locator('#flat tbody button').last().click();
  expect(await page.locator('#flat tbody tr').last().getAttribute('class')).toBe('detail');
  expect(await others()).toEqual(before);
});
