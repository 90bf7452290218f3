/** Each root's slowest call, drawn beside its mean one on the same scale. */

import { formatDuration } from '../../../format/duration.js';
import { escapeControls } from '../../../format/text.js';
import type { Comparison } from '../../slowest-call.js';
import { scrolling, tag } from './dom.js';
import type { PageSlowest } from './model.js';

const COLUMNS = [
  { title: '', text: true },
  { title: 'slowest call', text: true },
  { title: 'mean call', text: true },
];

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
  const rowsOf = (it: Comparison, depth: number): HTMLElement[] => [
    tag(
      'tr',
      {},
      tag(
        'th',
        { scope: 'row', style: `padding-left: ${1.2 * depth}rem` },
        `${escapeControls(it.text)} `,
        tag('code', {}, escapeControls(it.where)),
      ),
      barOf(it.kind, it.slowest),
      barOf(it.kind, it.mean),
    ),
    ...it.below.flatMap((part) => rowsOf(part, depth + 1)),
  ];
  const summary = `${escapeControls(call.text)}: ${formatDuration(call.slowest)}, against a mean of ${formatDuration(call.mean)} `;
  return tag(
    'details',
    index === 0 ? { open: '' } : {},
    tag('summary', {}, summary, tag('span', { class: 'faint' }, date)),
    scrolling(COLUMNS, rowsOf(call, 0)),
  );
}
