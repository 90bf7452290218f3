/** A report's tables and lists, in the page. */

import { isTable, type Item, type Line, type List, type Table } from '../../../format/block.js';
import { escapeControls } from '../../../format/text.js';
import { scrolling, tag } from './dom.js';

export const blockSection = (block: Table | List): HTMLElement =>
  isTable(block) ? tableSection(block) : listSection(block);

function tableSection({ heading, columns, lines }: Table): HTMLElement {
  const cellOf = (cell: string, i: number): HTMLElement =>
    tag('td', { class: columns[i].text ? 'text' : '' }, escapeControls(cell));
  const rowOf = ({ cells, aside }: Line): HTMLElement =>
    aside
      ? tag(
          'tr',
          { class: 'part' },
          tag('td', { colspan: columns.length }, escapeControls(cells.join('  '))),
        )
      : tag('tr', {}, ...cells.map(cellOf));
  const headOf = ({ group }: Line, i: number): HTMLElement[] =>
    group === undefined || group === lines[i - 1]?.group
      ? []
      : [
          tag(
            'tr',
            {},
            tag(
              'td',
              { class: 'text', colspan: columns.length },
              tag('b', {}, escapeControls(group)),
            ),
          ),
        ];
  const rows = lines.flatMap((line, i) => [...headOf(line, i), rowOf(line)]);
  return tag(
    'section',
    { class: 'plain' },
    heading ? tag('h2', {}, heading) : '',
    scrolling(columns, rows),
  );
}

export const codeLines = ({ code, context }: Item): HTMLElement[] => [
  ...(code ? [tag('pre', { class: 'source' }, escapeControls(code))] : []),
  ...(context ? [tag('p', { class: 'context' }, escapeControls(context))] : []),
];

function listSection({ title, items }: List): HTMLElement {
  const terms = items.flatMap((it) => [
    tag('dt', {}, it.label),
    tag(
      'dd',
      {},
      `${escapeControls(it.text)} `,
      tag('code', {}, escapeControls(it.detail ?? '')),
      ...codeLines(it),
    ),
  ]);
  const heading = title ? [tag('h2', {}, title[0].toUpperCase() + title.slice(1))] : [];
  return tag('section', {}, ...heading, tag('dl', {}, ...terms));
}
