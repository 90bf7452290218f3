/** The findings, at the top of the page. */

import { plural } from '../../../format/number.js';
import { escapeControls } from '../../../format/text.js';
import { codeLines } from './blocks.js';
import { tag } from './dom.js';
import type { PageFinding, PageFindings } from './model.js';
import { linked } from './source.js';

/** `reveal` shows a path's row in the tree, if the page has one. */
export function findingsSection(
  { items, further, remarks }: PageFindings,
  reveal?: (path: string[]) => void,
): HTMLElement {
  function itemOf(item: PageFinding): HTMLElement {
    const { text, detail = '', advice = '', path } = item;
    const link = tag('button', { class: 'link' }, 'show in the tree');
    link.addEventListener('click', () => reveal!(path));
    // Every other piece of the advice is code.
    const words = advice.split('`').map((it, i) => (i % 2 ? tag('code', {}, it) : it));
    return tag(
      'li',
      {},
      tag('p', {}, escapeControls(text)),
      tag('p', {}, tag('code', {}, ...linked(detail)), reveal && path.length > 0 ? link : ''),
      ...codeLines(item),
      tag('p', { class: 'faint' }, ...words),
    );
  }
  return tag(
    'section',
    { id: 'findings' },
    tag('h2', {}, 'Findings'),
    tag('ol', {}, ...items.map(itemOf)),
    further.length === 0
      ? ''
      : tag(
          'details',
          {},
          tag('summary', {}, plural(further.length, 'more finding')),
          tag('ol', { start: items.length + 1 }, ...further.map(itemOf)),
        ),
    ...remarks.map((it) => tag('p', {}, escapeControls(it))),
  );
}
