/** The tree that folds, and who called a name, in the page. */

import { formatDuration } from '../../../format/duration.js';
import { formatNumber } from '../../../format/number.js';
import { tag } from './dom.js';
import type { Outline, OutlineRow } from './model.js';
import { sortingTable, type Sorter } from './sorting.js';
import { linked } from './source.js';

const OPEN_ROWS = 40;

/** `reveal` opens the rows that lead to a path, and goes to its own. */
export function outlineSection({ rows, titles }: Outline): {
  section: HTMLElement;
  reveal(path: string[]): void;
} {
  const callers = tag('div', { id: 'callers' });
  const showCallers = (name: string): void => {
    const heading = tag('h2', { tabindex: -1 }, `Who called ${name}`);
    callers.replaceChildren(heading, table(titles, invert(rows, name)));
    heading.focus();
  };
  const tree = tag('div', { id: 'tree' }, table(titles, rows, showCallers));
  function reveal(path: string[]): void {
    const shown: OutlineRow[] = [];
    for (const name of path) {
      const row = (shown.at(-1)?.children ?? rows).find((it) => it.name === name);
      if (row) shown.push(row);
      else break;
    }
    tree.replaceChildren(table(titles, rows, showCallers, shown));
    const line = tree.querySelector<HTMLElement>('.found');
    line?.scrollIntoView({ block: 'center' });
    line?.focus();
  }
  return { section: tag('section', {}, tag('h2', {}, 'Call tree'), tree, callers), reveal };
}

function table(
  titles: string[],
  roots: OutlineRow[],
  showCallers?: (name: string) => void,
  found: OutlineRow[] = [],
): HTMLElement {
  const open = new Set(found);
  for (let level = roots, shown = roots.length; level.length > 0;) {
    const next = level.flatMap((row) => row.children);
    if ((shown += next.length) > OPEN_ROWS) break;
    for (const row of level) open.add(row);
    level = next;
  }

  const linesOfAll = (rows: OutlineRow[], depth: number, sorter: Sorter): HTMLElement[] =>
    sorter(rows, (it, column) => (column === 0 ? it.name : it.figures[column - 1])).flatMap((it) =>
      linesOf(it, depth, sorter),
    );

  function linesOf(row: OutlineRow, depth: number, sorter: Sorter): HTMLElement[] {
    const name = tag(
      row.children.length > 0 ? 'button' : 'span',
      {},
      row.name + (row.uncertain ? ' ?' : ''),
    );
    const ask = tag('button', { class: 'link', 'aria-label': `callers of ${row.name}` }, 'callers');
    const line = tag(
      'tr',
      { 'data-depth': depth, ...(row === found.at(-1) && { class: 'found', tabindex: -1 }) },
      tag('th', { scope: 'row', style: `padding-left: ${0.6 + 1.2 * depth}rem` }, name),
      ...row.cells.map((cell) => tag('td', {}, cell)),
      ...(showCallers ? [tag('td', {}, ask)] : []),
    );
    ask.addEventListener('click', () => showCallers!(row.name));
    const parts = row.parts.map(([share, text, where]) =>
      tag(
        'tr',
        { class: 'part', 'data-depth': depth + 0.5 },
        tag(
          'td',
          { colspan: titles.length + 3, style: `padding-left: ${2 + 1.2 * depth}rem` },
          tag('div', {}, tag('b', {}, share), ` ${text} `, tag('code', {}, ...linked(where))),
        ),
      ),
    );
    if (row.children.length === 0) return [line, ...parts];

    const below = (): HTMLElement[] =>
      open.has(row) ? linesOfAll(row.children, depth + 1, sorter) : [];
    name.ariaExpanded = String(open.has(row));
    name.addEventListener('click', () => {
      if (!open.delete(row)) open.add(row);
      name.ariaExpanded = String(open.has(row));
      while (Number(line.nextElementSibling?.getAttribute('data-depth')) > depth)
        line.nextElementSibling!.remove();
      line.after(...parts, ...below());
    });
    return [line, ...parts, ...below()];
  }
  return sortingTable(
    ['span', ...titles, ...(showCallers ? ['', ''] : [])].map((title, i) => ({
      title,
      text: i === 0,
    })),
    (sorter) => linesOfAll(roots, 0, sorter),
  );
}

/** One name at the top, and below each row its callers, with the figures of the calls that they led to. */
function invert(roots: OutlineRow[], wanted: string): OutlineRow[] {
  const top: OutlineRow[] = [];
  function visit(row: OutlineRow, above: string[]): void {
    const path = [row.name, ...above];
    let siblings = top;
    for (const name of row.name === wanted ? path : []) {
      let twin = siblings.find((it) => it.name === name);
      if (!twin)
        siblings.push(
          (twin = { name, uncertain: false, figures: [], cells: [], parts: [], children: [] }),
        );
      twin.figures = row.figures.map((figure, i) => figure + (twin.figures[i] ?? 0));
      twin.cells = twin.figures.map((it, i) => (i ? formatDuration : formatNumber)(it));
      twin.uncertain ||= row.uncertain;
      siblings.sort((a, b) => b.figures[1] - a.figures[1]);
      siblings = twin.children;
    }
    for (const child of row.children) visit(child, path);
  }
  for (const root of roots) visit(root, []);
  return top;
}
