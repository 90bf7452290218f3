import { expect, test } from 'vitest';
import { diff } from '../../src/report/index.js';
import { shopProfile } from '../tree/profiles.js';
import { fixture, openReport, profileOf, shop } from './page.js';

const PHONE = { viewport: { width: 400, height: 700 } };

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

/** The figures and places that are outside the window, broken across lines, or over another cell. */
const SPOILT = `[...document.querySelectorAll('main :is(td:not(.text), .number, a)')]
  .filter((it) => it.checkVisibility() && it.textContent)
  .filter((it) => {
    const range = new Range();
    range.selectNodeContents(it);
    const lines = [...range.getClientRects()];
    const cell = (it.closest('td') ?? document.body).getBoundingClientRect();
    const isOutside = ({ left, right }) => left < Math.max(cell.left - 1, 0) || right > Math.min(cell.right + 1, innerWidth - 15);
    return lines.some(isOutside) || (!it.matches('a') && new Set(lines.map(({ top }) => top)).size > 1);
  })
  .map((it) => it.textContent)`;

const PAGES = {
  'the shop': shop,
  'nested spans': () => shopProfile(0, 'a query with a name that is much too long for a line'),
  'a diff': () => diff(fixture('53bcf90-duty'), fixture('stacks')),
};

test.for(Object.keys(PAGES).flatMap((name) => [400, 640].map((width) => [name, width])))(
  'in %s at %i px every figure and place is whole, however a table is sorted',
  async ([name, width], { skip }) => {
    const { page } = await openReport(skip, PAGES[name](), { viewport: { width, height: 700 } });
    expect(await page.evaluate(SPOILT)).toEqual([]);
    for (const table of await page.locator('thead').all())
      await table.locator('button:visible').last().click();
    expect(await page.evaluate(SPOILT)).toEqual([]);
    const scrolled = `[...document.querySelectorAll('*')].filter((it) => it.scrollLeft > 0).length`;
    expect(await page.evaluate(`[${scrolled}, document.documentElement.scrollWidth]`)).toEqual([
      0,
      width,
    ]);
  },
);

test("a diff's first screen has the change of the mean and the verdict", async ({ skip }) => {
  const { page } = await openReport(
    skip,
    diff(profileOf({ parse: 100 }), profileOf({ parse: 200 }, 3000)),
    PHONE,
  );
  const row = page.locator('#names tbody tr').first();
  expect(await row.innerText()).toMatch(/150 ms → 300 ms\s+\+101%\*\s+slower/);
  const { y, height } = await row.boundingBox();
  expect(y + height).toBeLessThan(700);
  expect(await page.innerText('#names')).toMatch(/A wider window also shows .*p99/);
});

test("the slowest call's bars are below its figures", async ({ skip }) => {
  const { page } = await openReport(skip, shop(), PHONE);
  const room = await page.locator('#slowest-calls tbody td:not(.text)').evaluateAll((all) =>
    all.map((it) => {
      const range = new Range();
      range.selectNodeContents(it);
      const bar = parseFloat(getComputedStyle(it).backgroundSize.split(' ')[1]);
      return it.getBoundingClientRect().bottom - range.getBoundingClientRect().bottom - bar;
    }),
  );
  expect(room.length).toBeGreaterThan(10);
  expect(Math.min(...room)).toBeGreaterThanOrEqual(2);
});

test('the source shows its lines whole', async ({ skip }) => {
  const { page } = await openReport(skip, shop(), PHONE);
  await page.locator('#findings a').first().click();
  const { x, width } = await page.locator('#source .found .text').boundingBox();
  expect([width > 300, x + width <= 400]).toEqual([true, true]);
  expect(
    await page.locator('#source .lines').evaluate((it) => it.scrollWidth - it.clientWidth),
  ).toBe(0);
});

test('open charts and tables follow the window as it narrows and widens', async ({ skip }) => {
  const { page } = await openReport(skip, shop());
  const widest = async () =>
    Math.max(
      ...(await page
        .locator('.drawing svg')
        .evaluateAll((all) => all.map((it) => it.getBoundingClientRect().right))),
    );
  await expect.poll(widest).toBeGreaterThan(700);
  await page.setViewportSize(PHONE.viewport);
  await expect.poll(widest).toBeLessThan(400);
  await expect.poll(() => page.evaluate('document.documentElement.scrollWidth')).toBe(400);
  await page.setViewportSize({ width: 1200, height: 700 });
  await expect.poll(() => page.locator('.stacked').count()).toBe(0);
});
