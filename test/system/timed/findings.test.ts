// One live program, from its run to its findings. The rules are tested on saved profiles.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { falseAmong, findingsOf } from '../../findings/examine.mjs';
import { root } from '../../support/app.js';

const SHOP = join(root, 'docs/examples/shop');

const codeOf = ({ file, line }) =>
  file && readFileSync(join(SHOP, file), 'utf8').split('\n')[line - 1];

/** Where it is slow enough, a hot function stalls the thread, and a cause gets only one finding. */
const FAULTS = [
  [expect.stringMatching(/^(cpu|stall)$/), 'GET /search', expect.stringContaining('seen.includes')],
  ['growth', undefined, undefined],
  ['queue', undefined, expect.stringContaining('for (const id of ids)')],
  ['repeated', 'GET /orders/:id', expect.stringContaining('for (const id of ids)')],
  ['stall', 'POST /cart/:id', expect.stringContaining('Math.sin')],
  ['wait', 'GET /report', expect.stringContaining('SQL.salesFromScratch')],
];

async function examineShop(options) {
  const { findings, printed } = await findingsOf(SHOP, 'shop.mjs', options);
  const found = findings.map((it) => [it.kind, it.path?.[0].name, codeOf(it)]);
  return { findings, found, printed };
}

test("run --all names the line of each of the shop's faults, and claims no other", async () => {
  const { findings, found, printed } = await examineShop();
  expect(found, printed).toEqual(expect.arrayContaining(FAULTS));
  const spans = FAULTS.map(([, span]) => span);
  expect(
    falseAmong(findings).filter((it) => !spans.includes(it.path?.[0].name)),
    printed,
  ).toEqual([]);
  expect(printed).toMatch(/^\ntickmark: .* of wall time\n\n1\. GET \/orders/);
  expect(printed.split('\n').length).toBeLessThanOrEqual(52);
});

test('the mended shop raises no alarm', async () => {
  const { findings, printed } = await examineShop({ env: { MEND: 'all' } });
  expect(falseAmong(findings), printed).toEqual([]);
});
