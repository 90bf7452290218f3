/** A table's lines as plain text, in which a tree is drawn with characters. */

import { textOf, type Line, type Table } from './block.js';
import { escapeControls, shorten } from './text.js';

const DEEPEST_INDENT = 24;
const ASIDE_WIDTH = 96;

export interface PlainLine extends Line {
  cells: string[];
}

export function plainLines({ columns, lines }: Table): PlainLine[] {
  const leads = leadsOf(lines);
  return lines.map((line, row) => ({
    ...line,
    cells: line.cells.map((cell, i) => {
      const lead = i === 0 ? leads[row] : '';
      const width = line.aside ? ASIDE_WIDTH : (columns[i].width ?? Infinity);
      return lead + shorten(escapeControls(textOf(cell)), width - lead.length);
    }),
  }));
}

/** The strokes that lead to each line. They depend on what follows it, so the last line is drawn first. */
function leadsOf(lines: Line[]): string[] {
  /** For each depth, whether a later line has it under the same parent. */
  const goesOn: boolean[] = [];
  const passing = (depth: number): string =>
    Array.from({ length: depth }, (_, i) => (goesOn[i + 1] ? '│  ' : '   ')).join('');

  function leadOf({ depth = 0, aside }: Line): string {
    if (aside) return passing(depth) + (goesOn[depth + 1] ? '│' : ' ');
    const lead = depth === 0 ? '' : passing(depth - 1) + (goesOn[depth] ? '├─ ' : '└─ ');
    goesOn.length = depth;
    goesOn[depth] = true;
    return lead;
  }
  return lines
    .toReversed()
    .map(leadOf)
    .map((lead) => (lead.length > DEEPEST_INDENT ? `…${lead.slice(1 - DEEPEST_INDENT)}` : lead))
    .reverse();
}
