// Writes a suite's figures into docs/measurements.md, between `<!-- SUITE -->` and `<!-- /SUITE -->`, and
// those that docs/overhead.md repeats into that.

import { readFileSync, writeFileSync } from 'node:fs';
import { format } from 'prettier';
import { headlineOf } from './headline.mjs';

const APPENDIX = new URL('../../docs/measurements.md', import.meta.url);
const OVERHEAD = new URL('../../docs/overhead.md', import.meta.url);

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
    ...cases.map((it, i) => [
      it.name,
      it.unit,
      ...versions.map((version) => cellOf(it, results[version][i])),
      targetOf(it),
    ]),
  ];
  await replace(APPENDIX, suite, rows);
  await replace(OVERHEAD, 'headline', headlineOf(readFileSync(APPENDIX, 'utf8')));
}

async function replace(file, name, [head, ...rows]) {
  const table = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  const [opening, closing] = [`<!-- ${name} -->`, `<!-- /${name} -->`];
  const page = readFileSync(file, 'utf8');
  if (!page.includes(opening)) throw new Error(`${file} has no place for ${name}`);
  const text = `${page.split(opening)[0]}${opening}\n\n${table.join('\n')}\n\n${closing}${page.split(closing)[1]}`;
  writeFileSync(
    file,
    await format(text, { parser: 'markdown', printWidth: 100, proseWrap: 'always' }),
  );
}
