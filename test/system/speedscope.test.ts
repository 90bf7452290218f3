import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { app, root } from '../support/app.js';
import { shopProfile } from '../tree/profiles.js';
import { openPage, serve } from './chromium.js';
import { installed } from './programs.js';

async function openInSpeedscope(skip, file, names) {
  const { page } = await openPage(skip);
  await page.goto(await serve(join(installed, 'speedscope/dist/release')));
  await page.setInputFiles('#file', file);
  await expect.poll(() => page.title(), { timeout: 30_000 }).toBe(`${basename(file)} - speedscope`);
  await page.getByText('Sandwich').click();
  for (const name of names) await page.getByRole('cell', { name, exact: true }).waitFor();
  return page;
}

test("speedscope opens the example's trace, and finds its spans", async ({ skip }) => {
  const { node, path } = app();
  const args = [join(root, 'docs/examples/scan.mjs'), join(root, 'node_modules/eslint')];
  expect(node(args, { AKUKU: '1', AKUKU_TRACE: 'trace.json' }).status).toBe(0);

  const page = await openInSpeedscope(skip, path('trace.json'), ['list', 'read', 'sha256', 'gzip']);
  expect(await page.innerText('body')).toMatch(/main \(tid \d+\) \(1\/[2-9]\)/);
});

test("it opens a trace whose spans have the names of Chrome's CPU profiles", async ({ skip }) => {
  const names = ['Profile', 'CpuProfile', 'ProfileChunk'];
  const { node, path } = app({
    'main.cjs': `for (const name of ${JSON.stringify(names)}) require('tickmark').timer.measure(name, Date);`,
  });
  node(['main.cjs'], { AKUKU: '1', AKUKU_TRACE: 'trace.json' });
  await openInSpeedscope(skip, path('trace.json'), names);
});

test.for(['folded', 'pprof'])('it opens a call tree as %s', async (format, { skip }) => {
  const { tickmark, path } = app({ 'p.json': JSON.stringify(shopProfile()) });
  tickmark(['report', 'p.json', '--format', format, '-o', 'tree.out']);
  const page = await openInSpeedscope(skip, path('tree.out'), ['app request', 'app query']);
  expect(await page.innerText('body')).toContain('escape');
});
