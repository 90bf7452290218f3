/** The page's one table, which is a tree if its lines have depths. Only the rows on show are in the document. */

import {
  spareColumns,
  textOf,
  type Cell,
  type Column,
  type Line,
  type Table,
} from '../../../../format/block.js';
import { formatCount } from '../../../../format/number.js';
import type { Page } from '../model.js';
import { fullChart, sparkline } from './chart.js';
import { button, onWidth, tag } from './dom.js';
import { filtered, firstOpen, rowsOf, sorted, type Order, type Row } from './rows.js';
import { linked, words } from './text.js';

const FIRST_ROWS = 40;
const MORE_ROWS = 200;
/** Text keeps room for this many characters before a row is put on several lines. */
const READABLE = 22;

export interface Extras {
  charts?: Page['charts'];
  /** For a last column, without a title. */
  actionOf?(line: Line): HTMLElement | string;
}

export class TableView {
  readonly element: HTMLElement;
  private readonly columns: Column[];
  private readonly roots: Row[];
  private readonly heads: HTMLElement[];
  private readonly table: HTMLElement;
  private readonly body = tag('tbody');
  private readonly status = tag('span', { role: 'status' });
  private readonly omitted = tag('span');
  private readonly more = button({ class: 'more' }, () => this.showMore(MORE_ROWS), 'Show more');
  private readonly elements = new Map<Row, HTMLElement>();
  private readonly hasCharts: boolean;
  /** The rows whose children or chart show. A filter opens others, for as long as it lasts. */
  private readonly unfiltered: Set<Row>;
  private open: Set<Row>;
  private kept: Set<Row> | undefined;
  private order: Order | undefined;
  private found: Row | undefined;
  private limit = FIRST_ROWS;

  constructor(
    { columns, lines }: Table,
    private readonly extras: Extras = {},
  ) {
    this.columns = columns;
    this.roots = rowsOf(lines);
    const charted = this.roots.find((it) => this.chartOf(it));
    this.hasCharts = charted !== undefined;
    // The first chart is open, to show that there are charts.
    this.open = this.unfiltered = charted ? new Set([charted]) : firstOpen(this.roots, FIRST_ROWS);
    this.heads = columns.map(({ title }, i) =>
      this.cellIn(i, 'th', { scope: 'col' }, title && button({}, () => this.sortBy(i), title)),
    );
    const head = this.rowOf({}, this.heads, tag('th', {}, 'distribution'), tag('th'));
    this.table = tag('table', {}, tag('thead', {}, head), this.body);
    const foot = tag('p', { class: 'faint' }, this.status, ' ', this.omitted, ' ', this.more);
    this.element = tag('div', { class: 'table' }, this.table, foot);
    onWidth(this.element, () => this.fit());
    this.draw();
  }

  filter(wanted: string): void {
    const { kept, ancestors = [] } = wanted ? filtered(this.roots, wanted) : {};
    this.kept = kept;
    this.open = kept ? new Set([...this.unfiltered, ...ancestors]) : this.unfiltered;
    this.limit = FIRST_ROWS;
    this.draw();
  }

  /** Opens the rows that lead to a path of ids, and goes to its own. */
  reveal(path: string[]): void {
    const rows: Row[] = [];
    for (const id of path) {
      const row = (rows.at(-1)?.children ?? this.roots).find(({ line }) => line.id === id);
      if (!row) break;
      rows.push(row);
    }
    this.found = rows.pop();
    for (const row of rows) this.open.add(row);
    const place = this.visible().findIndex(([row]) => row === this.found);
    this.showMore(Math.max(place + 1 - this.limit, 0));
    this.elements.get(this.found!)?.scrollIntoView({ block: 'center' });
    this.elements.get(this.found!)?.focus({ preventScroll: true });
  }

  private chartOf({ line: { id = '' } }: Row): Page['charts'][string] | undefined {
    const { charts = {} } = this.extras;
    return Object.hasOwn(charts, id) ? charts[id] : undefined;
  }

  private sortBy(column: number): void {
    const { order, columns } = this;
    const rises = order?.column === column ? !order.rises : columns[column].text === true;
    this.order = { column, rises };
    this.heads.forEach(
      (it, i) => (it.ariaSort = i !== column ? null : rises ? 'ascending' : 'descending'),
    );
    this.draw();
  }

  private showMore(count: number): void {
    this.limit += count;
    this.draw();
  }

  private toggle(row: Row): void {
    if (!this.open.delete(row)) this.open.add(row);
    this.showMore(this.open.has(row) ? Math.min(row.children.length, MORE_ROWS) : 0);
    this.elements.get(row)!.querySelector('button')!.focus({ preventScroll: true });
  }

  private visible(rows = this.roots, depth = 0): [Row, depth: number][] {
    const { kept, order } = this;
    const some = kept ? rows.filter((it) => kept.has(it)) : rows;
    return (order ? sorted(some, order, this.columns[order.column].text === true) : some).flatMap(
      (row): [Row, number][] => [
        [row, depth],
        ...(this.open.has(row) ? this.visible(row.children, depth + 1) : []),
      ],
    );
  }

  private draw(): void {
    const all = this.visible();
    const shown = all.slice(0, this.limit);
    this.elements.clear();
    this.body.replaceChildren();
    for (const [row, depth] of shown) this.body.append(...this.elementsOf(row, depth));
    this.more.hidden = shown.length === all.length;
    this.status.textContent =
      all.length === 0
        ? 'No row matches.'
        : this.more.hidden
          ? ''
          : `Showing ${formatCount(shown.length)} of ${formatCount(all.length)}.`;
    this.fit();
  }

  /**
   * A table never scrolls sideways, as that would hide the first digits of a figure. Where it is too wide, its
   * small charts go. Then each row's text gets lines of its own, and then columns are given up as on a terminal.
   */
  fit(): void {
    const { table, columns, element } = this;
    const hidden: number[] = [];
    const apply = (isStacked: boolean): void => {
      for (const it of table.querySelectorAll<HTMLElement>('[data-column]'))
        it.hidden = hidden.includes(Number(it.dataset.column));
      const figures = columns.filter(({ text }, i) => !text && !hidden.includes(i));
      table.style.setProperty('--figures', String(figures.length));
      table.classList.toggle('stacked', isStacked);
    };
    const isTooWide = (): boolean => table.scrollWidth > element.clientWidth + 1;
    table.classList.remove('tight');
    apply(false);
    table.classList.toggle('tight', isTooWide());
    if (isTooWide()) apply(true);
    for (const i of new Set([...spareColumns(columns), ...[...columns.keys()].reverse()])) {
      if (columns[i].text || i === this.order?.column || !isTooWide()) continue;
      hidden.push(i);
      apply(true);
    }
    const titles = columns.flatMap(({ title }, i) => (hidden.includes(i) ? title : []));
    this.omitted.textContent =
      hidden.length > 0 ? `A wider window also shows ${[...new Set(titles)].join(', ')}.` : '';
  }

  private cellIn(
    column: number,
    name: string,
    attributes: Record<string, string>,
    ...children: (HTMLElement | string)[]
  ): HTMLElement {
    const kind = this.columns[column].text ? 'text' : '';
    return tag(name, { ...attributes, class: kind, 'data-column': column }, ...children);
  }

  private rowOf(
    attributes: Record<string, string | number>,
    [first, ...rest]: HTMLElement[],
    chart: HTMLElement,
    action: HTMLElement,
  ): HTMLElement {
    chart.className = 'text spark';
    action.className = 'text action';
    return tag(
      'tr',
      attributes,
      first,
      this.hasCharts ? chart : '',
      ...rest.filter((_, i) => !this.columns[i + 1].isGraph),
      this.extras.actionOf ? action : '',
    );
  }

  private elementsOf(row: Row, depth: number): HTMLElement[] {
    const { line, asides, children } = row;
    const { group, cells, tone = '' } = line;
    const chart = this.chartOf(row);
    const isOpen = this.open.has(row);
    const title = [
      group ? tag('span', { class: 'faint' }, ...words(`${group} `)) : '',
      ...words(textOf(cells[0])),
    ];
    const name =
      chart || children.length > 0
        ? button({ 'aria-expanded': String(isOpen) }, () => this.toggle(row), ...title)
        : tag('span', {}, ...title);
    const style = `--depth: ${depth}`;
    const element = this.rowOf(
      row === this.found ? { class: 'found', tabindex: -1, style } : { class: tone, style },
      cells.map((cell, i) =>
        i === 0
          ? this.cellIn(0, 'th', { scope: 'row', style: roomFor(name.textContent!) }, name)
          : this.cellOf(cell, i),
      ),
      tag('td', {}, chart ? sparkline(chart) : ''),
      tag('td', {}, this.extras.actionOf?.(line) ?? ''),
    );
    this.elements.set(row, element);
    const across = (kind: string, ...parts: (HTMLElement | string)[]): HTMLElement =>
      tag(
        'tr',
        { class: kind, style },
        tag('td', { class: 'text', colspan: element.children.length }, ...parts),
      );
    return [
      element,
      ...asides.map(({ cells }) => across('aside', ...linked(cells.map(textOf).join(' ').trim()))),
      ...(chart && isOpen ? [across('detail', fullChart(chart))] : []),
    ];
  }

  private cellOf(cell: Cell, column: number): HTMLElement {
    if (typeof cell !== 'string')
      return this.cellIn(
        column,
        'td',
        { style: `--share: ${Math.min(cell.share ?? 0, 1)}` },
        cell.text,
      );
    const parts = this.columns[column].text ? linked(cell) : [cell];
    return this.cellIn(column, 'td', { style: roomFor(cell) }, ...parts);
  }
}

const roomFor = (text: string): string => `--room: ${Math.min(text.length, READABLE)}ch`;
