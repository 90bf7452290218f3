/** The one table renderer. Cells are plain text: escaping and alignment happen here. */

import { displayWidth, escapeControls, shorten } from './text.js';

const TONES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
const BAR_WIDTH = 8;
const LONGEST_CELL = 100;

export type Tone = keyof typeof TONES;

export interface Column {
  title: string;
  /** Text is aligned left; figures, the default, right. */
  text?: boolean;
  tone?: Tone;
}

export interface Line {
  /** Consecutive lines of one group stand under its name. */
  group?: string;
  cells: string[];
  /** Its one cell runs across the columns. */
  aside?: boolean;
  tone?: Tone;
}

export interface Table {
  columns: Column[];
  lines: Line[];
}

/** What a report is made of. A string is a remark on a line of its own. */
export type Block = Table | string;

export function renderText(blocks: Block[], colour = false): string {
  const paint = (text: string, tone?: Tone): string =>
    colour && tone && text.trim() ? `\x1b[${TONES[tone]}m${text}\x1b[0m` : text;

  return blocks
    .map((block, i) => {
      const gap = i > 0 && (typeof block !== 'string' || typeof blocks[i - 1] !== 'string');
      const lines =
        typeof block === 'string' ? [paint(escapeControls(block), 'dim')] : layOut(block, paint);
      return `${gap ? '\n' : ''}${lines.join('\n')}\n`;
    })
    .join('');
}

function layOut({ columns, lines }: Table, paint: (text: string, tone?: Tone) => string): string[] {
  const printable = (text: string): string => shorten(escapeControls(text), LONGEST_CELL);
  const head = columns.map(({ title }) => printable(title));
  const body = lines.map(({ group, cells }) =>
    cells.map((cell, i) => (i === 0 && group !== undefined ? '  ' : '') + printable(cell)),
  );
  const widths = head.map((title, i) =>
    body.reduce(
      (width, cells, row) => (lines[row].aside ? width : Math.max(width, displayWidth(cells[i]))),
      displayWidth(title),
    ),
  );
  const join = (cells: string[], tone?: Tone): string =>
    cells
      .map((cell, i) => {
        const padding = ' '.repeat(widths[i] - displayWidth(cell));
        const painted = paint(cell, tone ?? columns[i].tone);
        return columns[i].text ? painted + padding : padding + painted;
      })
      .filter((_, i) => widths[i] > 0)
      .join('  ')
      .trimEnd();

  const output = [join(head, 'dim')];
  lines.forEach(({ group, tone, aside }, i) => {
    if (group && group !== lines[i - 1]?.group) output.push(paint(printable(group), 'bold'));
    output.push(aside ? paint(body[i][0].trimEnd(), tone) : join(body[i], tone));
  });
  return output;
}

export function bar(share: number): string {
  const eighths = Math.round(Math.min(Math.max(share, 0), 1) * BAR_WIDTH * 8);
  return ('█'.repeat(eighths >> 3) + ' ▏▎▍▌▋▊▉'[eighths & 7]).trimEnd();
}
