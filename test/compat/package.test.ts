import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { rollup } from 'rollup';
import { expect, test } from 'vitest';
import { root, run } from '../support/app.js';

test('Rollup has nothing to say of any entry', async () => {
  const web = join(root, 'dist/web');
  const input = readdirSync(web).flatMap((name) => (name.endsWith('.mjs') ? join(web, name) : []));
  const warnings = [];
  await rollup({
    input,
    external: ['chardet', 'debug', 'pako'],
    onwarn: (it) => warnings.push(it.message),
  });
  expect([input.length > 10, warnings]).toEqual([true, []]);
});

test('a stack trace names the library, and the function that was used', () => {
  const { stdout } = run(`import { timer } from 'tickmark/on';
    timer.measure('x', () => console.log(new Error().stack));`);
  expect(stdout).toMatch(/measure .*dist.node.[\w-]+\.cjs/);
});
