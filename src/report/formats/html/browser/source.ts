/** The source of a file, with the cost of each line, over the page. */

import { escapeControls } from '../../../../format/text.js';
import type { PageSource } from '../model.js';
import { button, tag } from './dom.js';
import { goBackTo, type Step } from './history.js';
import { notesOf } from './text.js';

const INCLUSIVE = "a line's work and waits include those of all that it calls";
const ESTIMATED = '≈ estimated from samples';

const close = (): void => goBackTo(({ source }) => !source);

export function showSource({ source }: Step): void {
  const open = document.querySelector('dialog');
  open?.close();
  open?.remove();
  if (!source) return;
  const dialog = dialogOf(...source);
  dialog.addEventListener('cancel', (event) => {
    event.preventDefault();
    close();
  });
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector('.found')!.scrollIntoView({ block: 'center' });
}

function dialogOf({ file, lines, columns, notes }: PageSource, found: number): HTMLDialogElement {
  const rowOf = (kind: string, number: string, costs: string[], code: string): HTMLElement =>
    tag(
      'tr',
      number === String(found) ? { class: 'found' } : {},
      tag(kind, { class: 'line' }, number),
      ...costs.map((it) => tag(kind, { class: 'cost' }, it)),
      tag(kind, { class: 'text' }, escapeControls(code.replaceAll('\t', '  '))),
    );
  const costsOn = (line: number): string[] => columns.map(({ cells }) => cells[line] ?? '');
  const rows = Object.entries(lines).flatMap(([number, code]) => [
    ...(number === '1' || Number(number) - 1 in lines ? [] : [rowOf('td', '⋮', costsOn(NaN), '')]),
    rowOf('td', number, costsOn(Number(number)), code),
  ]);
  const titles = columns.map(({ title }) => title);
  const hasEstimates = columns.some(({ cells }) =>
    Object.values(cells).some((it) => it.startsWith('≈')),
  );
  const name = escapeControls(file);
  return tag(
    'dialog',
    { id: 'source', 'aria-label': name },
    tag('div', { class: 'tools' }, tag('h2', {}, name), button({ class: 'link' }, close, 'Close')),
    tag(
      'div',
      { class: 'lines', tabindex: 0, autofocus: '' },
      tag(
        'table',
        { style: `--costs: ${columns.length || 1}` },
        tag('thead', {}, rowOf('th', 'line', titles, '')),
        tag('tbody', {}, ...rows),
      ),
      notesOf([...notes, INCLUSIVE, ...(hasEstimates ? [ESTIMATED] : [])]),
    ),
  ) as HTMLDialogElement;
}
