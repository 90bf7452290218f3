/** Who called a name: the call tree, upside down. */

import { quantity, type Quantity, type Line, type Table } from '../../../../format/block.js';
import { formatDuration } from '../../../../format/duration.js';
import { formatNumber } from '../../../../format/number.js';
import { rowsOf, type Row } from './rows.js';

interface Caller {
  /** The calls, and then times, the total first. */
  figures: number[];
  callers: Map<string, Caller>;
}

/** The name is the root, and below each row are its callers, with the figures of the calls that they led to. */
export function callersOf({ columns, lines }: Table, wanted: string): Table {
  const top = new Map<string, Caller>();
  function visit({ line, children }: Row, above: string[]): void {
    const path = [line.id ?? '', ...above];
    let siblings = top;
    for (const id of line.id === wanted ? path : []) {
      const { figures, callers } = siblings.get(id) ?? { figures: [], callers: new Map() };
      const own = line.cells.filter((_, i) => !columns[i].text) as Partial<Quantity>[];
      siblings.set(id, {
        figures: own.map(({ value = 0 }, i) => value + (figures[i] ?? 0)),
        callers,
      });
      siblings = callers;
    }
    for (const child of children) visit(child, path);
  }
  for (const root of rowsOf(lines)) visit(root, []);

  const linesOf = (siblings: Map<string, Caller>, depth: number): Line[] =>
    [...siblings]
      .sort(([, a], [, b]) => b.figures[1] - a.figures[1])
      .flatMap(([id, { figures, callers }]) => [
        {
          depth,
          cells: [
            id,
            ...figures.map((it, i) => quantity(it, i === 0 ? formatNumber : formatDuration)),
          ],
        },
        ...linesOf(callers, depth + 1),
      ]);
  return { columns: columns.filter(({ text }, i) => i === 0 || !text), lines: linesOf(top, 0) };
}
