/** Makes a link of each file and line in the page, which opens the source there. */

import { escapeControls } from '../../../format/text.js';
import { tag } from './dom.js';
import type { PageSource } from './model.js';

const TITLES = ['line', 'work', 'waits', 'bytes', ''];
const GAP = ['⋮', '', '', '', ''];

const sources = new Map<string, PageSource>();
let places: RegExp | undefined;

export function offerSources(all: PageSource[]): void {
  for (const it of all) sources.set(escapeControls(it.file), it);
  const names = [...sources.keys()].map((it) => it.replace(/[^\w]/g, '\\$&'));
  if (names.length > 0) places = new RegExp(`(?<=^| )((?:${names.join('|')}):\\d+)`);
}

/** A text, with a link for each place in it whose source the page has. */
export function linked(text: string): (HTMLElement | string)[] {
  const safe = escapeControls(text);
  return (places ? safe.split(places) : [safe]).map((part, i) => {
    const colon = part.lastIndexOf(':');
    const source = i % 2 > 0 ? sources.get(part.slice(0, colon)) : undefined;
    const line = Number(part.slice(colon + 1));
    if (source?.lines[line] === undefined) return part;
    const link = tag('a', { href: '#' }, part);
    link.addEventListener('click', (event) => {
      event.preventDefault();
      show(source, line);
    });
    return link;
  });
}

function show({ file, lines, costs }: PageSource, line: number): void {
  const isUsed = TITLES.map(
    (_, i) => i === 0 || i === 4 || Object.values(costs).some((it) => it[i - 1]),
  );
  const cellsOf = (name: string, cells: string[]): HTMLElement[] =>
    cells.flatMap((cell, i) =>
      isUsed[i] ? tag(name, i === 4 ? { class: 'text' } : {}, cell) : [],
    );
  const body = tag('tbody');
  for (const [key, code] of Object.entries(lines)) {
    const at = Number(key);
    if (at > 1 && !(at - 1 in lines)) body.append(tag('tr', {}, ...cellsOf('td', GAP)));
    const cells = [
      key,
      ...(costs[at] ?? ['', '', '']),
      escapeControls(code.replaceAll('\t', '  ')),
    ];
    body.append(tag('tr', at === line ? { class: 'found' } : {}, ...cellsOf('td', cells)));
  }
  const close = tag('button', { class: 'link' }, 'Close');
  const dialog = tag(
    'dialog',
    { id: 'source', 'aria-label': escapeControls(file) },
    tag('div', { class: 'tools' }, tag('h2', {}, escapeControls(file)), tag('span'), close),
    tag(
      'div',
      { class: 'lines', tabindex: 0, autofocus: '' },
      tag('table', {}, tag('thead', {}, tag('tr', {}, ...cellsOf('th', TITLES))), body),
    ),
  ) as HTMLDialogElement;
  close.addEventListener('click', () => dialog.close());
  dialog.addEventListener('close', () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  body.querySelector('.found')?.scrollIntoView({ block: 'center', inline: 'start' });
}
