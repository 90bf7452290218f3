/** The flame graph, in the page. Only boxes wide enough to see are in the document. */

import { formatDuration } from '../../../format/duration.js';
import { formatPercent } from '../../../format/number.js';
import { tag } from './dom.js';
import { LibraryRuns } from './library-runs.js';
import type { Flame, FlameBox } from './model.js';

const ROW_HEIGHT = 20;
const NARROWEST = 0.002;

export function flameSection({ boxes, hasBusy }: Flame): HTMLElement {
  const root: FlameBox = ['all', 'span', 0, 0, boxes];
  const option = (text: string): HTMLElement => tag('option', {}, text);
  const measure = tag(
    'select',
    { 'aria-label': 'Width by' },
    option('wall time'),
    ...(hasBusy ? [option('busy')] : []),
  ) as HTMLSelectElement;
  const search = tag('input', {
    type: 'search',
    placeholder: 'Search',
    'aria-label': 'Search the flame graph',
  }) as HTMLInputElement;
  const status = tag('span', { role: 'status', class: 'scope' });
  const graph = tag('div', { id: 'flame' });
  const runs = new LibraryRuns();
  let widths = new Map<FlameBox, number>();
  /** From the root to the box that fills the width. */
  let zoom = [root];

  function widthOf(box: FlameBox): number {
    const [, , self, busy, children] = box;
    const width =
      widths.get(box) ??
      children.reduce((sum, it) => sum + widthOf(it), measure.value === 'busy' ? busy : self);
    widths.set(box, width);
    return width;
  }
  const matches = ([name]: FlameBox): boolean =>
    search.value !== '' && name.toLowerCase().includes(search.value.toLowerCase());
  const matched = (box: FlameBox): number =>
    matches(box) ? widthOf(box) : box[4].reduce((sum, it) => sum + matched(it), 0);

  function place(path: FlameBox[], left: number, width: number): void {
    const box = path.at(-1)!;
    const [name, kind] = box;
    const title = `${name}: ${kind === 'code' || kind === 'library' ? '≈' : ''}${formatDuration(widthOf(box))}, ${formatPercent(widthOf(box) / widthOf(root) || 0)}`;
    const style = `left: ${100 * left}%; width: ${100 * width}%; top: ${(path.length - 1) * ROW_HEIGHT}px`;
    const button = tag('button', { class: matches(box) ? 'match' : kind, style, title }, name);
    button.addEventListener('click', () => {
      const opens = runs.isFolded(box);
      if (opens) runs.open(path.at(-2)!, box);
      zoom = opens ? path.slice(0, -1) : path;
      draw();
      (graph.children[zoom.length - 1] as HTMLElement).focus({ preventScroll: true });
    });
    button.addEventListener('pointermove', () => (status.textContent = title));
    graph.append(button);
    if (path.length < zoom.length) return place(zoom.slice(0, path.length + 1), 0, 1);
    for (const child of (search.value ? box[4] : runs.childrenOf(box)).toSorted(
      (a, b) => widthOf(b) - widthOf(a),
    )) {
      const part = (width * widthOf(child)) / widthOf(box);
      if (part >= NARROWEST) place([...path, child], left, part);
      left += part;
    }
  }

  function draw(): void {
    graph.replaceChildren();
    place([root], 0, 1);
    const bottom = [...graph.children].reduce(
      (most, it) => Math.max(most, parseInt((it as HTMLElement).style.top)),
      0,
    );
    graph.style.height = `${bottom + ROW_HEIGHT}px`;
    status.textContent = search.value
      ? `Matched: ${formatPercent(matched(root) / widthOf(root) || 0)}`
      : 'Click a box to zoom in, one above it to zoom out, and ▸ for a library’s frames.';
  }

  measure.addEventListener('change', () => {
    widths = new Map();
    zoom = [root];
    draw();
  });
  search.addEventListener('input', draw);
  draw();
  return tag(
    'section',
    {},
    tag('div', { class: 'tools' }, tag('h2', {}, 'Flame graph'), status, measure, search),
    tag('div', { class: 'pane' }, graph),
  );
}
