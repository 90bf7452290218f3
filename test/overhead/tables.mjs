// Writes a suite's figures into docs/overhead.md, between `<!-- SUITE -->` and `<!-- /SUITE -->`.

import { readFileSync, writeFileSync } from 'node:fs';
import { format } from 'prettier';

const PAGE = new URL('../../docs/overhead.md', import.meta.url);

export const targetOf = ({ atMost, atLeast }) =>
  atMost !== undefined ? `≤ ${atMost}` : atLeast !== undefined ? `≥ ${atLeast}` : '';

export const isMissed = ({ atMost, atLeast }, { value }) => value > atMost || value < atLeast;

function cellOf(it, result) {
  if (!result) return 'failed';
  const figure = Number.isInteger(result.value)
    ? result.value
    : result.value.toFixed(Math.abs(result.value) < 10 ? 2 : 0);
  const remark = it.tellsDetail && result.detail ? ` (${result.detail})` : '';
  return (isMissed(it, result) ? `**${figure}**` : figure) + remark;
}

/** `results` has a list for each version of Node, in the order of `cases`. */
export async function writeTable(suite, cases, results) {
  const versions = Object.keys(results);
  const rows = [
    ['Case', 'Unit', ...versions.map((it) => `Node ${it}`), 'Target'],
    Array(versions.length + 3).fill('---'),
    ...cases.map((it, i) => [
      it.name,
      it.unit,
      ...versions.map((version) => cellOf(it, results[version][i])),
      targetOf(it),
    ]),
  ];
  const table = rows.map((cells) => `| ${cells.join(' | ')} |`).join('\n');
  const [opening, closing] = [`<!-- ${suite} -->`, `<!-- /${suite} -->`];
  const page = readFileSync(PAGE, 'utf8');
  if (!page.includes(opening)) return console.log(`docs/overhead.md has no place for ${suite}`);
  const text = `${page.split(opening)[0]}${opening}\n\n${table}\n\n${closing}${page.split(closing)[1]}`;
  writeFileSync(
    PAGE,
    await format(text, { parser: 'markdown', printWidth: 100, proseWrap: 'always' }),
  );
}
