// Profiles for the tests of the HTML report, and a browser with one open.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { reset, snapshot, Timer } from '../../src/on.js';
import { hashOf } from '../../src/platform/node/sources/code.js';
import { render } from '../../src/report/index.js';
import { frameOf, profileOf as written } from '../report/written.js';
import { app, root } from '../support/app.js';
import { manualClock } from '../support/clock.js';
import { range } from '../support/numbers.js';
import { openPage } from './chromium.js';

export const HOSTILE = '</script><img src=x onerror="document.title=1"><!--';
const perf = manualClock();

/** A profile in which each name has `calls` spans of about the given milliseconds. `more` may record others. */
export function profileOf(lengths, calls = 100, more?) {
  reset();
  const timer = Timer.create({ name: 'app', perf });
  for (const [name, ms] of Object.entries(lengths))
    for (const i of range(calls)) timer.measure(name, () => perf.advance(ms * (1 + i / calls)));
  more?.(timer);
  return snapshot();
}

/** Of a script, from its samples: the milliseconds of each stack, as in `main a.js:1 > parse a.js:5`. */
export function scriptOf(samples) {
  const functions = [];
  const stacks = Object.entries(samples).flatMap(([text, ms]) =>
    text.split(' > ').flatMap((frame, i, all) => {
      const at = functions.push(frameOf(frame)) - 1;
      return [-1, i === 0 ? -1 : at - 1, at, i === all.length - 1 ? ms : 0];
    }),
  );
  const total = Object.values(samples).reduce((sum, ms) => sum + ms);
  return written(
    [],
    { functions, stacks, serving: undefined, outside: { total, busy: total } },
    { duration: total },
  );
}

export const fixture = (name) =>
  JSON.parse(readFileSync(join(root, `test/profile/fixtures/version-1-${name}.json`), 'utf8'));

/** The shop's full report, with its sources. */
export function shop() {
  const profile = fixture('stacks');
  for (const it of profile.tree.files) {
    it.directory = join(root, 'docs/examples/shop');
    it.hash = hashOf(readFileSync(join(it.directory, it.file), 'utf8'));
  }
  return profile;
}

/** `subject` is a profile, a diff, or the page itself. */
export async function openReport(skip, subject, options?) {
  const html = typeof subject === 'string' ? subject : render(subject, { format: 'html' });
  const { path } = app({ 'report.html': html });
  const { page } = await openPage(skip, options);
  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(path('report.html')).href);
  return {
    page,
    requests,
    /** Those of a table's rows, with a dot for each level of depth. */
    names: (section = '#times') =>
      page
        .locator(`${section} tbody th`)
        .evaluateAll((all) =>
          all.map(
            (it) =>
              '.'.repeat(it.parentElement.style.getPropertyValue('--depth')) +
              it.textContent.replace(/^app /, ''),
          ),
        ),
    sortBy: (section, title) =>
      page
        .locator(section)
        .getByRole('button', { name: new RegExp(`^${title}( [↑↓])?$`) })
        .first()
        .click(),
    box: (name) => page.locator('#flame button', { hasText: name }).first(),
  };
}
