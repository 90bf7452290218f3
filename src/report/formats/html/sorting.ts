/** A table that sorts by any column with a title, in the page. */

import { pane, tag } from './dom.js';

export type Key = number | string | null | undefined;

/** Puts rows in the order that was asked for, if one was. */
export type Sorter = <Row>(rows: Row[], keyOf: (row: Row, column: number) => Key) => Row[];

export interface Heading {
  title: string;
  text?: boolean;
  /** A narrow screen does without it. */
  isSpare?: boolean;
}

const UNITS: Record<string, number> = {
  ...{ ns: 1e-6, µs: 1e-3, ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5 },
  ...{ kB: 1e3, MB: 1e6, GB: 1e9, TB: 1e12 },
};

/** The figure that a cell shows, or the later of two. */
export function figureIn(cell: string): number | null {
  const shown = cell.split('→').at(-1)!.replaceAll(',', '');
  const parts = [...shown.matchAll(/(\d[\d.]*) ?([a-zµA-Z]*)/g)];
  const size = parts.reduce(
    (sum, [, digits, unit]) => sum + Number(digits) * (UNITS[unit] ?? 1),
    0,
  );
  return parts.length === 0
    ? null
    : shown.includes('<')
      ? size / 2
      : /-\d/.test(shown)
        ? -size
        : size;
}

/** The cells of a table's head. A click on one calls back with its order. */
export function sortingHead(columns: Heading[], onSort: (sorter: Sorter) => void): HTMLElement[] {
  const cells = columns.map(({ title, text, isSpare }, column) => {
    const kind = [text ? 'text' : '', isSpare ? 'spare' : ''].join(' ').trim();
    const cell = tag('th', { scope: 'col', class: kind }, title && tag('button', {}, title));
    if (title === '') return cell;
    cell.addEventListener('click', () => {
      const wasRising = cell.getAttribute('aria-sort') === 'ascending';
      const rises = cell.hasAttribute('aria-sort') ? !wasRising : text === true;
      for (const other of cells) other.removeAttribute('aria-sort');
      cell.setAttribute('aria-sort', rises ? 'ascending' : 'descending');
      onSort((rows, keyOf) =>
        rows.toSorted((rowA, rowB) => {
          const a = keyOf(rowA, column) ?? null;
          const b = keyOf(rowB, column) ?? null;
          if (a === null || b === null) return Number(a === null) - Number(b === null);
          return (rises ? 1 : -1) * (a < b ? -1 : Number(a > b));
        }),
      );
    });
    return cell;
  });
  return cells;
}

export function sortingTable(
  columns: Heading[],
  linesOf: (sorter: Sorter) => HTMLElement[],
): HTMLElement {
  const body = tag('tbody');
  function fill(sorter: Sorter): void {
    body.replaceChildren();
    for (const line of linesOf(sorter)) body.append(line);
  }
  fill((rows) => rows);
  return pane(
    tag('table', {}, tag('thead', {}, tag('tr', {}, ...sortingHead(columns, fill))), body),
  );
}
