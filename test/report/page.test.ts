// The data of the page. What a browser makes of it is tested in `test/system/page-*.test.ts`.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { diff, parse, render } from '../../src/report/index.js';
import { VIEW_NAMES } from '../../src/report/views/index.js';

const fixture = (name) =>
  parse(readFileSync(new URL(`../profile/fixtures/version-1-${name}.json`, import.meta.url)));
const dataOf = (subject, options = {}) =>
  JSON.parse(
    /id="data"[^>]*>(.*)<\/script>/.exec(render(subject, { format: 'html', ...options }))[1],
  );

test.each(['stacks', '13dc5d8', 'calls'])(
  'every figure of %s has its value, in each view and its diff',
  (name) => {
    const profile = fixture(name);
    const tables = [profile, diff(profile, profile)].flatMap((subject) =>
      VIEW_NAMES.flatMap((view) =>
        dataOf(subject, { view }).sections.flatMap(({ table }) => table ?? []),
      ),
    );
    const cells = tables.flatMap(({ columns, lines }) =>
      lines.flatMap(({ aside, cells }) => (aside ? [] : cells.filter((_, i) => !columns[i].text))),
    );
    expect(cells.length).toBeGreaterThan(100);
    expect(cells.filter((it) => !['', '–'].includes(it) && typeof it.value !== 'number')).toEqual(
      [],
    );
  },
);

test('a view that the profile lacks says how to record it', () => {
  expect(dataOf(fixture('stacks'), { view: 'timeline' })).toMatchObject({
    sections: [],
    notes: expect.arrayContaining([expect.stringContaining('there is no history')]),
  });
});

test("in a terminal too, a diff has the runtime's rows apart, and each remark below its table", () => {
  const change = diff(fixture('53bcf90'), fixture('stacks'));
  const text = render(change);
  const [headline, names, legend] = text.split('\n\n');
  expect(headline).toMatch(/among \d names$/);
  expect(names).toMatch(/^http GET \/search /m);
  expect(names).not.toContain('runtime');
  expect(legend).toMatch(/^\* real/);
  expect(text).toMatch(/\nruntime\n( {2}.*\n)* +\d+ more rows: --filter runtime\n/);
  expect(render(change, { filter: 'runtime', view: 'flat' })).toMatch(/^runtime gc: minor /m);
});
