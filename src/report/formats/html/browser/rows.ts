/** A table's lines as a tree of rows, which is sorted and filtered with each row under its parent. */

import { textOf, type Cell, type Line } from '../../../../format/block.js';

export interface Row {
  line: Line;
  asides: Line[];
  children: Row[];
}

export interface Order {
  column: number;
  rises: boolean;
}

const collator = new Intl.Collator('en', { numeric: true });

export function rowsOf(lines: Line[]): Row[] {
  const roots: Row[] = [];
  const path: Row[] = [];
  for (const line of lines) {
    if (line.aside) path.at(-1)!.asides.push(line);
    else {
      const row = { line, asides: [], children: [] };
      path.splice(line.depth ?? 0);
      (path.at(-1)?.children ?? roots).push(row);
      path.push(row);
    }
  }
  return roots;
}

const titleOf = ({ group, cells }: Line): string =>
  `${group ? `${group} ` : ''}${textOf(cells[0])}`;

/** Empty cells go last, and quantities of one unit stay together. */
export function sorted(rows: Row[], { column, rises }: Order, isText: boolean): Row[] {
  const cellOf = ({ line }: Row): Cell => (column === 0 ? titleOf(line) : line.cells[column]);
  const units = [
    ...new Set(rows.map(cellOf).flatMap((it) => (typeof it === 'string' ? [] : [it.unit]))),
  ];
  const bandOf = (cell: Cell): number =>
    typeof cell !== 'string' ? units.indexOf(cell.unit) : isText && cell ? 0 : units.length + 1;
  const compare = (a: Cell, b: Cell): number =>
    typeof a === 'string' || typeof b === 'string'
      ? collator.compare(textOf(a), textOf(b))
      : a.value - b.value;
  return rows.toSorted(
    (a, b) =>
      bandOf(cellOf(a)) - bandOf(cellOf(b)) || (rises ? 1 : -1) * compare(cellOf(a), cellOf(b)),
  );
}

/** A name matches as it is shown, and as `scope/name`. `wanted` is in lower case. */
function matches({ line, asides }: Row, wanted: string): boolean {
  const title = titleOf(line);
  const texts = [line, ...asides].flatMap(({ cells }) =>
    cells.filter((it) => typeof it === 'string'),
  );
  return [title, title.replace(' ', '/'), ...texts].some((it) => it.toLowerCase().includes(wanted));
}

/** The rows that a filter keeps: the matches, all below them, and the ancestors that lead to one. */
export function filtered(roots: Row[], wanted: string): { kept: Set<Row>; ancestors: Set<Row> } {
  const kept = new Set<Row>();
  const ancestors = new Set<Row>();
  /** Returns whether the row or one below it matches. */
  function visit(row: Row, isBelowMatch: boolean): boolean {
    const isMatch = matches(row, wanted);
    for (const child of row.children) if (visit(child, isBelowMatch || isMatch)) ancestors.add(row);
    if (isBelowMatch || isMatch || ancestors.has(row)) kept.add(row);
    return isMatch || ancestors.has(row);
  }
  for (const root of roots) visit(root, false);
  return { kept, ancestors };
}

/** The rows to open so that about `most` show: level by level, or else the first alone. */
export function firstOpen(roots: Row[], most: number): Set<Row> {
  const open = new Set(roots[0]?.children.length < most ? [roots[0]] : []);
  let shown = roots.length;
  for (let level = roots; level.length > 0; level = level.flatMap(({ children }) => children)) {
    for (const { children } of level) shown += children.length;
    if (shown > most) break;
    for (const row of level) open.add(row);
  }
  return new Set([...open].filter(({ children }) => children.length > 0));
}
