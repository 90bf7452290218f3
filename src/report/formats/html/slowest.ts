/** Each root's slow calls and its slowest one, drawn beside the others on the same scale. */

import { formatDuration } from '../../../format/duration.js';
import { escapeControls } from '../../../format/text.js';
import type { Comparison } from '../../comparison.js';
import { tag } from './dom.js';
import type { PageSlowest } from './model.js';
import { sortingTable, type Sorter } from './sorting.js';
import { linked } from './source.js';

export function slowestSection(calls: PageSlowest[]): HTMLElement {
  return tag('section', { id: 'slowest' }, tag('h2', {}, 'Slowest calls'), ...calls.map(detailsOf));
}

function detailsOf({ titles, remark, call }: PageSlowest, index: number): HTMLElement {
  const barOf = (kind: string, ms: number): HTMLElement => {
    const width = Math.min((70 * ms) / Math.max(call.these, call.those), 70) || 0;
    return tag(
      'td',
      { class: 'text' },
      tag('i', { class: kind, style: `width: ${width}%` }),
      ms > 0 ? formatDuration(ms) : '–',
    );
  };
  const rowsOf = (it: Comparison, depth: number, sorter: Sorter): HTMLElement[] => [
    tag(
      'tr',
      {},
      tag(
        'th',
        { scope: 'row', style: `padding-left: ${1.2 * depth}rem` },
        `${escapeControls(it.text)} `,
        tag('code', {}, ...linked(it.where)),
      ),
      barOf(it.kind, it.these),
      barOf(it.kind, it.those),
    ),
    ...sorter(it.below, (part, column) => (column === 1 ? part.these : part.those)).flatMap(
      (part) => rowsOf(part, depth + 1, sorter),
    ),
  ];
  const summary = `${escapeControls(call.text)}: ${formatDuration(call.these)}, against ${titles[1] === 'mean call' ? 'a mean of ' : ''}${formatDuration(call.those)} `;
  return tag(
    'details',
    index === 0 ? { open: '' } : {},
    tag('summary', {}, summary, tag('span', { class: 'faint' }, remark)),
    sortingTable([{ title: '', text: true }, ...titles.map((title) => ({ title }))], (sorter) =>
      rowsOf(call, 0, sorter),
    ),
  );
}
