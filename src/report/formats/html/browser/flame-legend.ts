/** The flame graph's colours, and their key. */

import type { FlameBox } from '../model.js';
import { tag } from './dom.js';
import type { Shown } from './folds.js';

/** Blue, orange and green are taken by spans, the application and waits. */
const TINTS = ['#9b59d0', '#d6336c', '#0aa2b0', '#c9a400', '#8a5a3c', '#5c6bf0', '#7fa600'];
const KINDS = { span: 'span', wait: 'wait', code: 'your code' };

export type Tints = Map<string | undefined, string>;

/** For the packages with the most. */
export function tintsOf(roots: FlameBox[]): Tints {
  const weights = new Map<string, number>();
  const boxes = [...roots];
  for (const [name, , self, , children, library] of boxes) {
    for (const it of children) boxes.push(it);
    if (library && library !== name && library !== 'Node')
      weights.set(library, (weights.get(library) ?? 0) + self);
  }
  const heaviest = [...weights].sort((a, b) => b[1] - a[1]).slice(0, TINTS.length);
  return new Map(heaviest.map(([library], i) => [library, TINTS[i]]));
}

export function keysOf(shown: Shown[], tints: Tints, isSearching: boolean): HTMLElement[] {
  const key = (text: string, look: Record<string, string>, isUsed: boolean): HTMLElement[] =>
    isUsed ? [tag('span', {}, tag('i', look), text)] : [];
  return [
    ...Object.entries(KINDS).flatMap(([kind, text]) =>
      key(
        text,
        { class: kind },
        shown.some((it) => it.kind === kind),
      ),
    ),
    ...[...tints].flatMap(([name, tint]) =>
      key(
        name!,
        { style: `--tint: ${tint}` },
        shown.some((it) => it.library === name),
      ),
    ),
    ...key(
      'Node and others',
      { class: 'library' },
      shown.some((it) => it.kind === 'library' && !tints.has(it.library)),
    ),
    ...key('match', { class: 'match' }, isSearching),
  ];
}
