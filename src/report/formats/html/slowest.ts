/** Each root's slowest call, drawn beside its mean one on the same scale. */

import { formatDuration } from '../../../format/duration.js';
import { escapeControls } from '../../../format/text.js';
import type { Comparison } from '../../slowest-call.js';
import { tag } from './dom.js';
import type { PageSlowest } from './model.js';
import { sortingTable, type Sorter } from './sorting.js';
import { linked } from './source.js';

const COLUMNS = [{ title: '', text: true }, { title: 'slowest call' }, { title: 'mean call' }];

export function slowestSection(calls: PageSlowest[]): HTMLElement {
  return tag('section', { id: 'slowest' }, tag('h2', {}, 'Slowest calls'), ...calls.map(detailsOf));
}

function detailsOf({ date, call }: PageSlowest, index: number): HTMLElement {
  const barOf = (kind: string, ms: number): HTMLElement => {
    const width = Math.min((70 * ms) / call.slowest, 70) || 0;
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
      barOf(it.kind, it.slowest),
      barOf(it.kind, it.mean),
    ),
    ...sorter(it.below, (part, column) => (column === 1 ? part.slowest : part.mean)).flatMap(
      (part) => rowsOf(part, depth + 1, sorter),
    ),
  ];
  const summary = `${escapeControls(call.text)}: ${formatDuration(call.slowest)}, against a mean of ${formatDuration(call.mean)} `;
  return tag(
    'details',
    index === 0 ? { open: '' } : {},
    tag('summary', {}, summary, tag('span', { class: 'faint' }, date)),
    sortingTable(COLUMNS, (sorter) => rowsOf(call, 0, sorter)),
  );
}
