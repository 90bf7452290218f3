/** The one table renderer. Escaping, alignment and fitting to a terminal happen here. */

import {
  isTable,
  spareColumns,
  type Block,
  type Column,
  type List,
  type Table,
  type Tone,
} from './block.js';
import { plainLines } from './lines.js';
import { escapeControls, shorten } from './text.js';
import { displayWidth, squeeze, wrap } from './width.js';

const TONES: Record<Tone, number> = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
const LONGEST_CELL = 100;
const GAP = '  ';
/** Text is shortened to the first before any column is given up, and to the second afterwards. */
const [READABLE, SHORTEST] = [34, 12];
/** Where the file of an aside begins, if there is room. */
const ASIDE_WIDTH = 42;

type Paint = (text: string, tone?: Tone) => string;

/** With a `width`, no line is wider. */
export function renderText(blocks: Block[], colour = false, width = Infinity): string {
  const paint: Paint = (text, tone) =>
    colour && tone && text.trim() ? `\x1b[${TONES[tone]}m${text}\x1b[0m` : text;

  function linesOf(block: Block): string[] {
    if (typeof block === 'string')
      return wrap(escapeControls(block), width).map((line) => paint(line, 'dim'));
    return isTable(block) ? layOutTable(block, paint, width) : layOutList(block, paint, width);
  }
  return blocks
    .map((block, i) => {
      const gap = i > 0 && (typeof block !== 'string' || typeof blocks[i - 1] !== 'string');
      return `${gap ? '\n' : ''}${linesOf(block).join('\n')}\n`;
    })
    .join('');
}

function layOutList({ title, items, advises }: List, paint: Paint, width: number): string[] {
  const labels = items.map(({ label }) => (title ? `  ${label} ` : label));
  const widest = Math.max(...labels.map(displayWidth));
  const indent = widest && widest + 1;
  const room = Math.min(width, LONGEST_CELL) - indent;
  const lines = items.flatMap(({ text, detail, code, context, callers = [], advice }, i) =>
    [
      ...wrap(escapeControls(text), room),
      ...(detail ? layOutPlace(detail, code, paint, width - indent, room) : []),
      ...(context ? wrap(escapeControls(context), room).map((line) => paint(line, 'dim')) : []),
      ...callers.map(({ detail, code = '' }) => {
        const most = Math.min(width - indent, room + 20);
        const where = squeeze(escapeControls(detail), most);
        const left = most - displayWidth(where) - 2;
        return paint(
          code && left > 1 ? `${where}  ${shorten(escapeControls(code), left)}` : where,
          'dim',
        );
      }),
      ...(advises && advice
        ? wrap(advice.replaceAll('`', ''), room).map((line) => paint(line, 'dim'))
        : []),
    ].map((line, n) => (n === 0 ? labels[i] : '').padEnd(indent) + line),
  );
  return title ? [paint(title, 'bold'), ...lines] : lines;
}

/** The code goes beside its place if there is room, and else below it. */
function layOutPlace(
  detail: string,
  code: string | undefined,
  paint: Paint,
  width: number,
  room: number,
): string[] {
  const place = squeeze(escapeControls(detail), width);
  if (!code) return [paint(place, 'cyan')];
  // Code cannot be wrapped, so it may run a little further than the text.
  const most = Math.min(width, room + 20);
  const text = shorten(escapeControls(code), most);
  const fits = displayWidth(place) + 2 + displayWidth(text) <= most;
  return fits ? [`${paint(place, 'cyan')}  ${text}`] : [paint(place, 'cyan'), text];
}

function layOutTable(table: Table, paint: Paint, width: number): string[] {
  const { columns } = table;
  const lines = plainLines(table);
  const printable = (text: string): string => shorten(escapeControls(text), LONGEST_CELL);
  const head = columns.map(({ title }) => printable(title));
  const body = lines.map(({ group, cells }) =>
    cells.map((cell, i) => (i === 0 && group !== undefined ? '  ' : '') + printable(cell)),
  );
  const natural = head.map((title, i) =>
    body.reduce(
      (most, cells, row) => (lines[row].aside ? most : Math.max(most, displayWidth(cells[i]))),
      displayWidth(title),
    ),
  );
  const widths = fit(columns, natural, width);

  const join = (cells: string[], tone?: Tone): string =>
    cells
      .flatMap((whole, i) => {
        if (widths[i] === 0) return [];
        const cell = widths[i] < natural[i] ? squeeze(whole, widths[i]) : whole;
        const padding = ' '.repeat(widths[i] - displayWidth(cell));
        const painted = paint(cell, tone ?? columns[i].tone);
        return columns[i].text ? painted + padding : padding + painted;
      })
      .join(GAP)
      .trimEnd();
  const remarksBelow = (cells: string[]): string[] =>
    cells.flatMap((cell, i) =>
      columns[i].remark && widths[i] === 0 && cell
        ? wrap(cell, width - 4).map((line) => `    ${paint(line, columns[i].tone)}`)
        : [],
    );

  const output = [join(head, 'dim')];
  lines.forEach(({ group, tone, aside }, i) => {
    if (group && group !== lines[i - 1]?.group)
      output.push(paint(squeeze(printable(group), width), 'bold'));
    if (aside) output.push(...layOutAside(body[i], width).map((line) => paint(line, tone)));
    else output.push(join(body[i], tone), ...remarksBelow(body[i]));
  });
  return output;
}

/** The file gets a line of its own rather than be cut. */
function layOutAside([text, file]: string[], width: number): string[] {
  const lines = [text.padEnd(ASIDE_WIDTH), text].map((it) => `${it}${GAP}${file}`.trimEnd());
  const fitting = lines.find((line) => displayWidth(line) <= width);
  if (fitting !== undefined) return [fitting];
  const indent = `${/^[ │…]*/.exec(text)![0]}      `;
  return [text, ...(file ? [indent + file] : [])].map((line) => squeeze(line, width));
}

/** The width of each column, which is 0 for one that is given up. */
function fit(columns: Column[], natural: number[], width: number): number[] {
  const widths = [...natural];
  const excess = (): number =>
    widths.reduce((sum, it) => sum + (it && it + GAP.length), -GAP.length) - width;
  const elastic = columns.flatMap(({ text, worth, remark }, i) =>
    text && !worth && !remark ? i : [],
  );

  function shortenText(least: number): void {
    while (excess() > 0) {
      const [widest] = elastic.toSorted((a, b) => widths[b] - widths[a]);
      if (!(widths[widest] > least)) return;
      widths[widest]--;
    }
  }

  for (const next of spareColumns(columns)) {
    shortenText(READABLE);
    if (excess() <= 0) break;
    widths[next] = 0;
    for (const i of elastic) widths[i] = natural[i];
  }
  shortenText(SHORTEST);
  return widths;
}
