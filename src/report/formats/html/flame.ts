/** The flame graph, in the page. Only boxes wide enough to see are in the document. */

import { formatDuration } from '../../../format/duration.js';
import { formatBytes, formatPercent } from '../../../format/number.js';
import { pane, tag } from './dom.js';
import { boxAfter } from './flame-keys.js';
import { childrenOf, runOf, shownOf, type Shown } from './folds.js';
import type { Flame, FlameBox } from './model.js';

const ROW_HEIGHT = 20;
const NARROWEST = 0.002;
/** For the packages with the most. Blue, orange and green are taken by spans, the application and waits. */
const TINTS = ['#9b59d0', '#d6336c', '#0aa2b0', '#c9a400', '#8a5a3c', '#5c6bf0', '#7fa600'];
const KINDS = { span: 'span', wait: 'wait', code: 'your code' };
const HELP =
  'Click a box to zoom in, and ▸ to unfold a package. Escape zooms out, and the arrow keys move.';

interface Measure {
  root: Shown;
  figure: 2 | 3;
  format: (value: number) => string;
  widths: WeakMap<FlameBox, number>;
}

function measuresOf({ boxes, hasBusy, bytes }: Flame): Map<string, Measure> {
  const rootOf = (all: FlameBox[]): Shown => shownOf(['all', 'span', 0, 0, all]);
  const measures = new Map<string, Measure>();
  const add = (name: string, root: Shown, figure: 2 | 3, format = formatDuration): unknown =>
    measures.set(name, { root, figure, format, widths: new WeakMap() });
  const time = rootOf(boxes);
  if (boxes.length > 0 || !bytes) add('wall time', time, 2);
  if (boxes.length > 0 && hasBusy) add('busy', time, 3);
  if (bytes) add('bytes', rootOf(bytes), 2, formatBytes);
  return measures;
}

/** A file's directories would push its name out of the box. */
const shortName = ({ name, kind }: Shown): string =>
  kind === 'span' ? name : name.replace(/ \S*\/(?=[^/]+:\d+$)/, ' ');

export const flameSection = (flame: Flame): HTMLElement => new FlameGraph(flame).section;

class FlameGraph {
  readonly section: HTMLElement;
  private readonly measures: Map<string, Measure>;
  private readonly choice = tag('select', { 'aria-label': 'Width by' }) as HTMLSelectElement;
  private readonly search = tag('input', {
    type: 'search',
    placeholder: 'Search',
    'aria-label': 'Search the flame graph',
  }) as HTMLInputElement;
  private readonly matched = tag('span', { role: 'status' });
  private readonly status = tag(
    'p',
    { id: 'pointed', class: 'faint', 'aria-live': 'polite' },
    HELP,
  );
  private readonly legend = tag('p', { id: 'legend' });
  private readonly graph = tag('div', { id: 'flame' });
  private readonly tints = new Map<string | undefined, string>();
  private readonly buttons = new Map<Shown, HTMLElement>();
  /** From the root to the box that fills the width. The browser's history has the index of each zoom so far. */
  private zoom: Shown[] = [];
  private readonly zooms: Shown[][] = [[]];

  constructor(private readonly flame: Flame) {
    const { choice, search, graph } = this;
    this.measures = measuresOf(flame);
    choice.append(...Array.from(this.measures.keys(), (it) => tag('option', {}, it)));
    this.chooseTints();
    choice.addEventListener('change', () => this.draw());
    search.addEventListener('input', () => this.draw());
    graph.addEventListener('keydown', (event) => this.move(event));
    addEventListener('keydown', (event) => this.escape(event));
    addEventListener('popstate', ({ state }) => {
      this.zoom = this.zooms[state?.zoom] ?? [];
      this.draw();
    });
    this.draw();
    const tools = tag(
      'div',
      { class: 'tools' },
      tag('h2', {}, 'Flame graph'),
      this.matched,
      choice,
      search,
    );
    this.section = tag('section', {}, tools, this.legend, pane(graph), this.status);
  }

  private get measure(): Measure {
    return this.measures.get(this.choice.value)!;
  }

  private widthOfBox(box: FlameBox): number {
    const { widths, figure } = this.measure;
    if (!widths.has(box))
      widths.set(
        box,
        box[4].reduce((sum, it) => sum + this.widthOfBox(it), box[figure]),
      );
    return widths.get(box)!;
  }

  private widthOf({ boxes }: Shown): number {
    return boxes.reduce((sum, it) => sum + this.widthOfBox(it), 0);
  }

  private chooseTints(): void {
    const weights = new Map<string, number>();
    const boxes = [...this.measure.root.boxes];
    for (const [name, , self, , children, library] of boxes) {
      for (const it of children) boxes.push(it);
      if (library && library !== name && library !== 'Node')
        weights.set(library, (weights.get(library) ?? 0) + self);
    }
    const heaviest = [...weights].sort((a, b) => b[1] - a[1]).slice(0, TINTS.length);
    heaviest.forEach(([library], i) => this.tints.set(library, TINTS[i]));
  }

  private readonly matches = ([name]: FlameBox): boolean =>
    this.search.value !== '' && name.toLowerCase().includes(this.search.value.toLowerCase());

  private matchedIn(box: FlameBox): number {
    return this.matches(box)
      ? this.widthOfBox(box)
      : box[4].reduce((sum, it) => sum + this.matchedIn(it), 0);
  }

  private zoomTo(zoom: Shown[], focus = zoom.at(-1)!): void {
    if (zoom.at(-1) !== this.zoom.at(-1))
      history.pushState({ zoom: this.zooms.push(zoom) - 1 }, '');
    this.zoom = zoom;
    this.draw();
    this.buttons.get(focus)?.focus({ preventScroll: true });
  }

  private escape({ key, target }: KeyboardEvent): void {
    const isTaken = target instanceof HTMLInputElement || document.querySelector('dialog') !== null;
    if (key === 'Escape' && !isTaken && this.zoom.length > 1) this.zoomTo(this.zoom.slice(0, -1));
  }

  private move(event: KeyboardEvent): void {
    const next = boxAfter(event.key, [...this.buttons.values()], event.target as HTMLElement);
    if (next) event.preventDefault();
    next?.focus();
  }

  private draw(): void {
    const { graph, buttons, measure, search } = this;
    // A fold may have been closed since, or the measure may have other boxes.
    const isCut = (it: Shown, i: number): boolean =>
      i === 0
        ? it !== measure.root
        : !childrenOf(this.zoom[i - 1]).includes(it) || this.widthOf(it) === 0;
    const cut = this.zoom.findIndex(isCut);
    if (cut >= 0) this.zoom = this.zoom.slice(0, cut);
    if (this.zoom.length === 0) this.zoom = [measure.root];
    buttons.clear();
    graph.replaceChildren();
    graph.style.height = `${ROW_HEIGHT * this.place([measure.root], 0, 1)}px`;
    const zoomed = this.zoom.at(-1)!;
    buttons.get(zoomed)!.tabIndex = 0;
    const part =
      zoomed.boxes.reduce((sum, it) => sum + this.matchedIn(it), 0) / this.widthOf(zoomed) || 0;
    const within = this.zoom.length > 1 ? ` of ${shortName(zoomed)}` : '';
    this.matched.textContent = search.value && `Matched: ${formatPercent(part)}${within}`;
    this.drawLegend();
  }

  private drawLegend(): void {
    const shown = [...this.buttons.keys()];
    const key = (text: string, look: Record<string, string>): HTMLElement =>
      tag('span', {}, tag('i', look), text);
    const all = this.widthOf(this.measure.root);
    const { wall } = this.flame;
    const overlaps = this.choice.value !== 'bytes' && all > 1.05 * wall;
    this.legend.replaceChildren(
      ...Object.entries(KINDS).flatMap(([kind, text]) =>
        shown.some((it) => it.kind === kind) ? key(text, { class: kind }) : [],
      ),
      ...[...this.tints].flatMap(([name, tint]) =>
        shown.some((it) => it.library === name) ? key(name!, { style: `--tint: ${tint}` }) : [],
      ),
      shown.some((it) => it.library && !this.tints.has(it.library))
        ? key('Node and others', { class: 'library' })
        : '',
      overlaps
        ? tag(
            'span',
            { class: 'faint' },
            `Calls and threads run side by side, so all is ${formatDuration(all)} in a run of ${formatDuration(wall)}.`,
          )
        : '',
    );
  }

  /** Returns how many rows it takes, with those above it. */
  private place(path: Shown[], left: number, width: number): number {
    const shown = path.at(-1)!;
    const button = this.buttonOf(path);
    Object.assign(button.style, {
      left: `${100 * left}%`,
      width: `${100 * width}%`,
      top: `${(path.length - 1) * ROW_HEIGHT}px`,
    });
    this.graph.append(button);
    this.buttons.set(shown, button);
    if (path.length < this.zoom.length)
      return this.place(this.zoom.slice(0, path.length + 1), 0, 1);
    let rows = path.length;
    for (const child of childrenOf(shown).toSorted((a, b) => this.widthOf(b) - this.widthOf(a))) {
      const part = (width * this.widthOf(child)) / this.widthOf(shown);
      if (part >= NARROWEST) rows = Math.max(rows, this.place([...path, child], left, part));
      left += part;
    }
    return rows;
  }

  private buttonOf(path: Shown[]): HTMLElement {
    const shown = path.at(-1)!;
    const { name, kind, library, isOpen } = shown;
    const { format, root } = this.measure;
    const width = this.widthOf(shown);
    const title = `${name}: ${kind === 'code' || kind === 'library' ? '≈' : ''}${format(width)}, ${formatPercent(width / this.widthOf(root) || 0)}`;
    const isMatch =
      this.search.value !== '' &&
      (isOpen === false ? runOf(shown).frames : isOpen ? [] : shown.boxes).some(this.matches);
    const label = isOpen === undefined ? shortName(shown) : `${isOpen ? '▾' : '▸'} ${name}`;
    const button = tag(
      'button',
      { class: isMatch ? 'match' : kind, title, tabindex: -1, 'data-depth': path.length },
      label,
    );
    if (!isMatch && this.tints.has(library))
      button.style.setProperty('--tint', this.tints.get(library)!);
    button.addEventListener('click', () => {
      if (isOpen === undefined) return this.zoomTo(path);
      shown.isOpen = !isOpen;
      this.zoomTo(isOpen ? this.zoom.slice(0, path.length - 1) : path.slice(0, -1), shown);
    });
    for (const event of ['pointermove', 'focus'])
      button.addEventListener(event, () => (this.status.textContent = title));
    return button;
  }
}
