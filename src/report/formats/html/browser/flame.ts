/** The flame graph, in the page. Only boxes wide enough to see are in the document. */

import { formatDuration } from '../../../../format/duration.js';
import { formatPercent } from '../../../../format/number.js';
import type { Flame, FlameBox } from '../model.js';
import { button, tag } from './dom.js';
import { boxAfter } from './flame-keys.js';
import { keysOf, tintsOf, type Tints } from './flame-legend.js';
import { childrenOf, runOf, type Shown } from './folds.js';
import { currentStep, goBackTo, onStep, takeStep, type Step } from './history.js';
import { measuresOf, type Measure } from './measure.js';
import { linked, words } from './text.js';

const ROW_HEIGHT = 20;
const NARROWEST = 0.002;
const HELP =
  'Click a box to zoom in, and ▸ to unfold a package. Escape takes a click back, and the arrow keys move.';

/** A file's directories would push its name out of the box. */
const shortName = ({ name, kind }: Shown): string =>
  kind === 'span' ? name : name.replace(/ \S*\/(?=[^/]+:\d+$)/, ' ');

export class FlameGraph {
  readonly element: HTMLElement;
  private readonly measures: Map<string, Measure>;
  private readonly tints: Tints;
  private readonly choice = tag('select', { 'aria-label': 'Width by' }) as HTMLSelectElement;
  private readonly search = tag('input', {
    type: 'search',
    placeholder: 'Search',
    'aria-label': 'Search the flame graph',
  }) as HTMLInputElement;
  private readonly reset = button({ class: 'link' }, () => this.zoomOutWholly(), 'Reset');
  private readonly matched = tag('span', { role: 'status' });
  private readonly figures = tag('p', { id: 'pointed', 'aria-live': 'polite' });
  private readonly hint = tag('p', { class: 'hint', 'aria-hidden': 'true' }, 'more below ↓');
  private readonly legend = tag('p', { id: 'legend' });
  private readonly graph = tag('div', { id: 'flame' });
  private readonly pane = tag('div', { class: 'pane', tabindex: -1 }, this.graph);
  private readonly buttons = new Map<Shown, HTMLElement>();
  private zoom: Shown[] = [];
  /** The box that had the keyboard's focus last. Its figures show while the pointer is on no other. */
  private selected: Shown | undefined;

  constructor(
    private readonly flame: Flame,
    heading: HTMLElement,
  ) {
    const { choice, search, graph, pane } = this;
    this.measures = measuresOf(flame);
    choice.append(...Array.from(this.measures.keys(), (it) => tag('option', {}, it)));
    this.tints = tintsOf(this.measure.root.boxes);
    this.element = tag(
      'div',
      {},
      tag('div', { class: 'tools' }, heading, this.matched, this.reset, choice, search),
      this.legend,
      tag('div', { class: 'framed' }, pane, this.hint),
      this.figures,
      tag('p', { class: 'faint' }, HELP),
    );
    choice.addEventListener('change', () => this.draw());
    search.addEventListener('input', () => this.draw());
    graph.addEventListener('pointerleave', () => this.tell(this.selected!));
    this.element.addEventListener('keydown', (event) => this.press(event));
    const updateHint = (): unknown =>
      (this.hint.hidden = pane.scrollTop + pane.clientHeight > pane.scrollHeight - 2);
    pane.addEventListener('scroll', updateHint);
    for (const it of [pane, graph]) new ResizeObserver(updateHint).observe(it);
    onStep((step, left) => this.follow(step, left));
    this.draw();
  }

  private get measure(): Measure {
    return this.measures.get(this.choice.value)!;
  }

  private get wanted(): string {
    return this.search.value.trim().toLowerCase();
  }

  /** As far as the present measure has those boxes. */
  private zoomOf({ zoom, unfolded }: Step): Shown[] {
    const { measure } = this;
    const path = [measure.root];
    for (const it of zoom.slice(1)) {
      if (!childrenOf(path.at(-1)!, unfolded).includes(it) || measure.widthOf(it) === 0) break;
      path.push(it);
    }
    return path;
  }

  /** The focus goes to the box that was clicked, whether that step is taken or taken back. */
  private follow(step: Step, left: Step): void {
    if (step.zoom === left.zoom) return;
    const isUndone = this.isAround(step, left);
    const folds = [...step.unfolded, ...left.unfolded];
    const toggled = folds.find((it) => step.unfolded.includes(it) !== left.unfolded.includes(it));
    this.selected = toggled ?? (isUndone ? left : step).zoom.at(-1);
    this.draw();
    this.select(this.selected!);
  }

  /** Whether a step shows all that another does, and more. */
  private isAround(outer: Step, inner: Step): boolean {
    const zoom = this.zoomOf(outer);
    const within = this.zoomOf(inner);
    return (
      zoom.every((it, i) => it === within[i]) &&
      outer.unfolded.every((it) => inner.unfolded.includes(it)) &&
      zoom.length + outer.unfolded.length < within.length + inner.unfolded.length
    );
  }

  private zoomOutWholly(): void {
    goBackTo(({ zoom }) => zoom.length === 0);
    this.select(this.measure.root);
  }

  private press(event: KeyboardEvent): void {
    const { key, target } = event;
    if (key === 'Escape' && target !== this.search)
      goBackTo((it) => this.isAround(it, currentStep()));
    if (!this.graph.contains(target as Node)) return;
    const next = boxAfter(key, [...this.buttons.values()], target as HTMLElement);
    if (next) event.preventDefault();
    next?.focus();
  }

  private select(shown: Shown): void {
    const box = this.buttons.get(shown)!;
    box.focus({ preventScroll: true });
    this.pane.scrollTop = box.offsetTop - this.pane.clientHeight / 4;
  }

  private tell(shown: Shown): void {
    this.figures.replaceChildren(...linked(this.buttons.get(shown)!.title));
  }

  private draw(): void {
    const { graph, buttons, measure, wanted } = this;
    this.zoom = this.zoomOf(currentStep());
    const zoomed = this.zoom.at(-1)!;
    buttons.clear();
    graph.replaceChildren();
    graph.style.height = `${ROW_HEIGHT * this.place([measure.root], 0, 1)}px`;
    if (!buttons.has(this.selected!)) this.selected = zoomed;
    buttons.get(this.selected!)!.tabIndex = 0;
    this.tell(this.selected!);
    this.reset.hidden = currentStep().zoom.length === 0;

    const within = zoomed === measure.root ? '' : ` of ${shortName(zoomed)}`;
    this.matched.textContent =
      wanted && `Matched: ${formatPercent(measure.matchedIn(zoomed, this.matches))}${within}`;
    const all = measure.widthOf(measure.root);
    const { wall } = this.flame;
    const overlap = `Calls and threads run side by side, so all is ${formatDuration(all)} in a run of ${formatDuration(wall)}.`;
    this.legend.replaceChildren(
      ...keysOf([...buttons.keys()], this.tints, wanted !== ''),
      this.choice.value !== 'bytes' && all > 1.05 * wall
        ? tag('span', { class: 'faint' }, ...words(overlap))
        : '',
    );
  }

  private readonly matches = ([name]: FlameBox): boolean =>
    name.toLowerCase().includes(this.wanted);

  /** Returns how many rows it takes, with those above it. */
  private place(path: Shown[], left: number, width: number): number {
    const { measure, zoom } = this;
    const shown = path.at(-1)!;
    const box = this.buttonOf(path);
    Object.assign(box.style, {
      left: `${100 * left}%`,
      width: `${100 * width}%`,
      top: `${(path.length - 1) * ROW_HEIGHT}px`,
    });
    this.graph.append(box);
    this.buttons.set(shown, box);
    if (path.length < zoom.length) return this.place(zoom.slice(0, path.length + 1), 0, 1);
    let rows = path.length;
    const children = childrenOf(shown, currentStep().unfolded);
    for (const child of children.toSorted((a, b) => measure.widthOf(b) - measure.widthOf(a))) {
      const part = (width * measure.widthOf(child)) / measure.widthOf(shown);
      if (part >= NARROWEST) rows = Math.max(rows, this.place([...path, child], left, part));
      left += part;
    }
    return rows;
  }

  private buttonOf(path: Shown[]): HTMLElement {
    const shown = path.at(-1)!;
    const { name, kind, library, isFold } = shown;
    const { measure } = this;
    const { unfolded } = currentStep();
    const isOpen = unfolded.includes(shown);
    const width = measure.widthOf(shown);
    const mark = kind === 'code' || kind === 'library' ? '≈' : '';
    const title = `${name}: ${mark}${measure.format(width)}, ${formatPercent(width / measure.widthOf(measure.root) || 0)}`;
    const isMatch =
      this.wanted !== '' &&
      path.length > 1 &&
      !isOpen &&
      (isFold ? runOf(shown).frames : shown.boxes).some(this.matches);
    const click = (): void => {
      if (isFold) {
        const zoom = (isOpen ? this.zoom : path).slice(0, path.length - 1);
        void takeStep({
          zoom,
          unfolded: isOpen ? unfolded.filter((it) => it !== shown) : [...unfolded, shown],
        });
      } else if (shown !== this.zoom.at(-1)) void takeStep({ zoom: path });
    };
    const box = button(
      { class: isMatch ? 'match' : kind, title, tabindex: -1, 'data-depth': path.length },
      click,
      isFold ? `${isOpen ? '▾' : '▸'} ${name}` : shortName(shown),
    );
    if (!isMatch && this.tints.has(library))
      box.style.setProperty('--tint', this.tints.get(library)!);
    box.addEventListener('pointermove', () => this.tell(shown));
    box.addEventListener('focus', () => {
      this.buttons.get(this.selected!)!.tabIndex = -1;
      box.tabIndex = 0;
      this.tell((this.selected = shown));
    });
    return box;
  }
}
