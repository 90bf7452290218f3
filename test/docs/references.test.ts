import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { RULES } from '../../src/report/findings/index.js';
import { VIEW_NAMES } from '../../src/report/views/index.js';
import { headlineOf } from '../overhead/headline.mjs';
import { root } from '../support/app.js';
import { pages, readPage, tokensOf } from '../support/docs.js';

const anchorsOf = (page) =>
  tokensOf(page, 'heading').map(({ text }) =>
    text
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link leads to a file, and to a heading in it', () => {
  for (const page of pages) {
    for (const { href } of [...tokensOf(page, 'link'), ...tokensOf(page, 'image')]) {
      if (href.startsWith('https:')) continue;
      const [path, anchor] = href.split('#');
      const target = path ? posix.join(posix.dirname(page), path) : page;
      expect(existsSync(join(root, target)), `${href} in ${page}`).toBe(true);
      if (anchor) expect(anchorsOf(target), `${href} in ${page}`).toContain(anchor);
    }
  }
});

test('the README lists every page', () => {
  const links = tokensOf('README.md', 'link').map(({ href }) => href);
  expect(['README.md', ...links]).toEqual(expect.arrayContaining(pages));
});

test('every npm script that is named exists', () => {
  const { scripts } = JSON.parse(readPage('package.json'));
  const named = pages.flatMap((page) => readPage(page).match(/(?<=npm run )[\w:]+/g) ?? []);
  expect(named).toContain('bench');
  expect(Object.keys(scripts)).toEqual(expect.arrayContaining(named));
});

test('every view and kind of finding is in the manual', () => {
  const manual = pages.map(readPage).join();
  const names = [...VIEW_NAMES, ...Object.keys(RULES)];
  expect(names.filter((it) => !manual.includes(`\`${it}\``))).toEqual([]);
});

test("the overhead page has the appendix's figures", () => {
  const [{ rows }] = tokensOf('docs/overhead.md', 'table');
  expect(rows.map((cells) => cells.map(({ text }) => text))).toEqual(
    headlineOf(readPage('docs/measurements.md')).slice(1),
  );
});
