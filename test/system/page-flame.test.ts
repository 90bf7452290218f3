import { expect, test } from 'vitest';
import { range } from '../support/numbers.js';
import { shopProfile } from '../tree/profiles.js';
import { openReport, scriptOf, shop } from './page.js';

test('the flame graph opens on wall time, folds libraries, zooms and searches', async ({
  skip,
}) => {
  const { page, box } = await openReport(skip, shopProfile());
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

test('a fold has a colour, shows a match inside it, and closes again', async ({ skip }) => {
  const { page, box } = await openReport(skip, shopProfile());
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
  expect(await page.evaluate('getComputedStyle(document.activeElement).outline')).toMatch(
    /solid 2px/,
  );
  await page.keyboard.press('Tab');
  expect(await page.locator('#flame :focus').count()).toBe(0);
});

const focused = (page) => page.evaluate('document.activeElement.textContent');
/** How far the browser's history has followed. */
const settled = (page, index) =>
  expect.poll(() => page.evaluate('history.state?.index ?? 0')).toBe(index);

test('a zoom outlasts a change of measure, and its figure follows', async ({ skip }) => {
  const { page, box } = await openReport(skip, shopProfile());
  await box('app request').click();
  expect(await page.innerText('#pointed')).toBe('app request: 800 ms, 87.0%');
  await page.getByLabel('Width by').selectOption('busy');
  expect([await page.innerText('#pointed'), await box('app job').count()]).toEqual([
    'app request: 281 ms, 81.2%',
    0,
  ]);
});

test('Escape is a step back in the history, so Back goes further out, and Forward in again', async ({
  skip,
}) => {
  const { page, box } = await openReport(skip, shopProfile());
  const shows = () => Promise.all(['app query', 'app job'].map((it) => box(it).count()));
  await box('app request').click();
  await box('app render').click();
  expect(await shows()).toEqual([0, 0]);
  await page.keyboard.press('Escape');
  expect([await shows(), await focused(page)]).toEqual([[1, 0], 'app render']);
  await settled(page, 1);
  await page.goBack();
  await expect.poll(shows).toEqual([1, 1]);
  expect([await focused(page), await page.innerText('#pointed')]).toEqual([
    'app request',
    'app request: 800 ms, 87.0%',
  ]);
  await page.keyboard.press('Escape');
  await page.goForward();
  await expect.poll(shows).toEqual([1, 0]);
});

const DEEP = range(50)
  .map((i) => `f${i} a.js:${i + 1}`)
  .join(' > ');

test('one Escape undoes a click on a deep box, and Reset undoes any number', async ({ skip }) => {
  const { page, box } = await openReport(skip, scriptOf({ [DEEP]: 100, 'other a.js:99': 100 }));
  const isInPane = async (name) => {
    const [{ y }, pane] = await Promise.all(
      [box(name), page.locator('.pane')].map((it) => it.boundingBox()),
    );
    return y >= pane.y && y < pane.y + pane.height;
  };
  await expect.poll(() => page.isVisible('.hint')).toBe(true);
  await box('f49').click();
  expect(await box('other').count()).toBe(0);
  await page.keyboard.press('Escape');
  expect([await box('other').count(), await isInPane('f49')]).toEqual([1, true]);

  // More steps than a browser remembers, taken faster than it follows.
  await page.evaluate(
    `for (let i = 0; i < 60; i++) document.querySelectorAll('#flame button')[2 + (i % 50)].click()`,
  );
  await page.getByText('Reset').click();
  expect([
    await isInPane('other'),
    await focused(page),
    await page.isVisible('text=Reset'),
  ]).toEqual([true, 'all', false]);
  await settled(page, 0);
  expect(page.url()).toMatch(/report.html$/);
});

test('Escape closes a fold that was opened, and does nothing from a table', async ({ skip }) => {
  const { page, box, sortBy } = await openReport(skip, shopProfile());
  await box('▸ escape').click();
  await sortBy('#call-tree', 'calls');
  await page.keyboard.press('Escape');
  expect(await box('▾ escape').count()).toBe(1);
  await box('all').focus();
  await page.keyboard.press('Escape');
  expect([await focused(page), await box('app job').count()]).toEqual(['▸ escape', 1]);
});

test('a search counts the boxes above the zoom, folded ones too, and ignores spaces at its ends', async ({
  skip,
}) => {
  const through = (name) => `main a.js:1 > ${name} node_modules/lib/index.js:1 > visit a.js:5`;
  const { page, box } = await openReport(
    skip,
    scriptOf({ [through('each')]: 300, [through('walk')]: 100 }),
  );
  const matched = async (text) => {
    await page.getByLabel('Search the flame graph').fill(text);
    return page.innerText('.tools [role=status]');
  };
  await box('visit').click();
  expect(await matched(' main ')).toBe('Matched: 100% of visit a.js:5');
  expect(await matched('walk')).toBe('Matched: 25.0% of visit a.js:5');
  expect(await matched('all')).toBe('Matched: 0.0% of visit a.js:5');
});

test("a box's place opens the source, and the graph says why it is longer than the run", async ({
  skip,
}) => {
  const { page, box } = await openReport(skip, shop());
  expect(await page.innerText('#legend')).toMatch(
    /side by side, so all is [\d.]+ s in a run of 8\.\d+ s/,
  );
  await box('orders.mjs:10').click();
  await page.click('#pointed a');
  expect(await page.innerText('#source .found')).toContain('for (const id of ids)');
  await page.keyboard.press('Escape');
  expect([await page.locator('#source').count(), await box('GET /report').count()]).toEqual([0, 0]);
});

test('a reload leaves no step in the history that does nothing', async ({ skip }) => {
  const { page, box } = await openReport(skip, shopProfile());
  await box('app request').click();
  await box('app render').click();
  await settled(page, 2);
  await page.reload();
  await settled(page, 0);
  expect(await box('app job').count()).toBe(1);
});
