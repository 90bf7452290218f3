/** Users' text in the page. A file and line opens the source there, and no number is broken across lines. */

import { escapeControls } from '../../../../format/text.js';
import type { PageSource } from '../model.js';
import { tag } from './dom.js';
import { takeStep } from './history.js';

const NUMBER = /([≈~]?\d[\d.,]{0,20}(?: (?:[nµm]?s|[kMGT]?B)\b|%)?)/;

const sources = new Map<string, PageSource>();
let places: RegExp | undefined;

export function offerSources(all: PageSource[]): void {
  for (const it of all) sources.set(escapeControls(it.file), it);
  const names = [...sources.keys()].map((it) => it.replace(/[^\w]/g, '\\$&'));
  if (names.length > 0) places = new RegExp(`(?<=^| )((?:${names.join('|')}):\\d+)`);
}

export const words = (text: string): (HTMLElement | string)[] =>
  escapeControls(text)
    .split(NUMBER)
    .flatMap((part, i) => (i % 2 > 0 ? tag('span', { class: 'number' }, part) : part || []));

/** With a link for each place whose source the page has. */
export function linked(text: string): (HTMLElement | string)[] {
  const safe = escapeControls(text);
  return (places ? safe.split(places) : [safe]).flatMap((part, i) => {
    const colon = part.lastIndexOf(':');
    const source = i % 2 > 0 ? sources.get(part.slice(0, colon)) : undefined;
    const line = Number(part.slice(colon + 1));
    if (source?.lines[line] === undefined) return words(part);
    const link = tag('a', { href: '#' }, ...words(part));
    link.addEventListener('click', (event) => {
      event.preventDefault();
      void takeStep({ source: [source, line] });
    });
    return link;
  });
}

export const notesOf = (notes: string[]): HTMLElement =>
  tag('ul', { class: 'notes' }, ...notes.map((it) => tag('li', {}, ...words(it))));
