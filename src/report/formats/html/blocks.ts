/** A report's tables and lists, in the page. */

import { isTable, type Item, type Line, type List, type Table } from '../../../format/block.js';
import { escapeControls } from '../../../format/text.js';
import { tag } from './dom.js';
import { figureIn, sortingTable, type Key, type Sorter } from './sorting.js';
import { linked } from './source.js';

export const blockSection = (block: Table | List): HTMLElement =>
  isTable(block) ? tableSection(block) : listSection(block);

function tableSection({ heading, columns, lines }: Table): HTMLElement {
  const heads = columns.map(({ title, text, worth }) => ({
    title,
    text,
    isSpare: worth !== undefined,
  }));
  const cellOf = (cell: string, i: number): HTMLElement =>
    tag('td', { class: heads[i].isSpare ? 'spare' : '' }, ...linked(cell));
  const across = (kind: string, ...children: (HTMLElement | string)[]): HTMLElement =>
    tag('tr', { class: kind }, tag('td', { class: 'text', colspan: columns.length }, ...children));
  function rowOf({ cells, aside }: Line): HTMLElement {
    if (aside) return across('part', ...linked(cells.join('  ')));
    const row = tag('tr', {}, ...cells.map(cellOf));
    columns.forEach(({ text }, i) => text && row.children[i]?.classList.add('text'));
    return row;
  }

  // A line that is an aside stays below the one before it.
  const rows: Line[][] = [];
  for (const line of lines)
    rows[line.aside && rows.length > 0 ? rows.length - 1 : rows.push([]) - 1].push(line);
  const keyOf = ([{ cells }]: Line[], i: number): Key =>
    columns[i].text ? cells[i]?.trim() : figureIn(cells[i] ?? '');
  const linesOf = (sorter: Sorter): HTMLElement[] =>
    sorter(rows, keyOf)
      .flat()
      .flatMap((line, i, all) => {
        const { group } = line;
        const isFirst = group !== undefined && group !== all[i - 1]?.group;
        return [...(isFirst ? [across('', tag('b', {}, escapeControls(group)))] : []), rowOf(line)];
      });
  return tag(
    'section',
    { class: 'plain' },
    heading ? tag('h2', {}, heading) : '',
    sortingTable(heads, linesOf),
  );
}

export const codeLines = ({ code, context, callers = [] }: Item): HTMLElement[] => [
  ...(code ? [tag('pre', { class: 'source' }, escapeControls(code))] : []),
  ...(context ? [tag('p', { class: 'context' }, ...linked(context))] : []),
  ...callers.flatMap((it) => [
    tag('p', { class: 'context' }, ...linked(it.detail)),
    ...(it.code ? [tag('pre', { class: 'source' }, escapeControls(it.code))] : []),
  ]),
];

function listSection({ title, items }: List): HTMLElement {
  const terms = items.flatMap((it) => [
    tag('dt', {}, it.label),
    tag(
      'dd',
      {},
      `${escapeControls(it.text)} `,
      tag('code', {}, ...linked(it.detail ?? '')),
      ...codeLines(it),
    ),
  ]);
  const heading = title ? [tag('h2', {}, title[0].toUpperCase() + title.slice(1))] : [];
  return tag('section', {}, ...heading, tag('dl', {}, ...terms));
}
