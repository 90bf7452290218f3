/** Findings, and other sentences that each have a label. */

import type { Item, List } from '../../../../format/block.js';
import { plural } from '../../../../format/number.js';
import { escapeControls } from '../../../../format/text.js';
import { button, tag } from './dom.js';
import { linked, words } from './text.js';

const codeOf = (code?: string): HTMLElement | string =>
  code ? tag('pre', {}, escapeControls(code)) : '';

/** `reveal` shows a path's row in the tree, if the page has one. */
export function listOf(
  { items, further = [] }: List,
  reveal?: (path: string[]) => void,
): HTMLElement {
  function itemOf(item: Item): HTMLElement {
    const {
      label,
      text,
      detail = '',
      code,
      context = '',
      callers = [],
      advice = '',
      path = [],
    } = item;
    const link =
      reveal && path.length > 0
        ? button({ class: 'link' }, () => reveal(path), 'show in the tree')
        : '';
    // Every other piece of the advice is code.
    const pieces = advice.split('`').map((it, i) => (i % 2 ? tag('code', {}, it) : it));
    return tag(
      'li',
      {},
      tag('span', { class: 'faint' }, ...words(label)),
      tag(
        'div',
        {},
        tag('p', {}, ...words(text)),
        tag('p', {}, detail && tag('code', {}, ...linked(detail)), link),
        codeOf(code),
        tag('p', {}, ...linked(context)),
        ...callers.flatMap((it) => [tag('p', {}, ...linked(it.detail)), codeOf(it.code)]),
        tag('p', { class: 'faint' }, ...pieces),
      ),
    );
  }
  const all = (some: Item[]): HTMLElement => tag('ul', { class: 'list' }, ...some.map(itemOf));
  const summary = tag('summary', {}, plural(further.length, 'more finding'));
  return tag(
    'div',
    {},
    all(items),
    further.length > 0 ? tag('details', {}, summary, all(further)) : '',
  );
}
