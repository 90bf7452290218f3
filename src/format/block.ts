/** What a report for people is made of. All text in it is plain: a renderer escapes it. */

export type Tone = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';

/** A number, as it is shown. A table that can be sorted goes by the value. */
export interface Quantity {
  text: string;
  value: number;
  /** In a column that has several units, each is sorted apart. */
  unit?: string;
  /** From 0 to 1, for a format that can draw a bar below the text. */
  share?: number;
}

export type Cell = string | Quantity;

export const quantity = (
  value: number,
  format: (value: number) => string,
  mark = '',
): Quantity => ({
  text: mark + format(value),
  value,
});

export const textOf = (cell: Cell): string => (typeof cell === 'string' ? cell : cell.text);

export interface Column {
  title: string;
  /** Text is aligned left; figures, the default, right. */
  text?: boolean;
  tone?: Tone;
  /** Plain text shortens its cells to this many characters. */
  width?: number;
  /** It draws in characters what another column says. The page has bars of its own. */
  isGraph?: boolean;
  /** On a narrow screen, the columns that have this are given up, the lowest first. */
  worth?: number;
  /** Its cells must be seen. Where there is no room, each goes on a line below its row. */
  remark?: boolean;
}

export interface Line {
  /** Consecutive lines of one group stand under its name. */
  group?: string;
  cells: Cell[];
  /** In a tree, it belongs to the nearest line above that is less deep. A root has 0. */
  depth?: number;
  /** It says more of the line above, runs across the columns, and has two cells: some text, and a file and line. */
  aside?: boolean;
  tone?: Tone;
  /** What the line is about, for a format that links to it. No sibling has the same. */
  id?: string;
}

export interface Table {
  /** For a format that sets tables apart as sections. */
  heading?: string;
  columns: Column[];
  lines: Line[];
  /** It is about the runtime, and so goes after everything about the application. */
  last?: boolean;
}

export interface Item {
  label: string;
  text: string;
  /** A second line, such as a file and line. */
  detail?: string;
  /** The source text of that line, and the helpers that it goes through. */
  code?: string;
  context?: string;
  /** The lines that lead to it, the nearest first. */
  callers?: { detail: string; code?: string }[];
  /** What to do about it. */
  advice?: string;
  /** The ids that lead to its line in the call tree. */
  path?: string[];
}

/** Sentences, each after a label. */
export interface List {
  title?: string;
  items: Item[];
  /** For a format that can fold them away. */
  further?: Item[];
  /** Whether a terminal, which is short of room, shows the advice too. */
  advises?: boolean;
  /** As in a table. */
  last?: boolean;
}

/** A string is a remark on a line of its own. */
export type Block = Table | List | string;

export const isTable = (block: Block): block is Table =>
  typeof block !== 'string' && Object.hasOwn(block, 'columns');

/** Whether it is a remark that says what a mark in a table means. */
export const isLegend = (block: Block): boolean =>
  typeof block === 'string' && /^[≈~?] /.test(block);

/** The indexes of the columns that a narrow screen can do without, the least useful first. */
export function spareColumns(columns: Column[]): number[] {
  const worthOf = ({ worth, remark }: Column): number => worth ?? (remark ? 1.5 : Infinity);
  return [...columns.keys()]
    .filter((i) => worthOf(columns[i]) < Infinity)
    .sort((a, b) => worthOf(columns[a]) - worthOf(columns[b]));
}

const BAR_WIDTH = 8;

/** The column of `bar`. */
export const BARS: Column = { title: '', text: true, tone: 'cyan', worth: 1, isGraph: true };

/** A small graph, from zero up to the largest value. What is not above zero is a gap. */
export function graph(values: number[]): string {
  const most = Math.max(...values.map((it) => it || 0));
  return values.map((it) => (it > 0 ? '▁▂▃▄▅▆▇█'[Math.round((7 * it) / most)] : ' ')).join('');
}

export function bar(share: number): string {
  const eighths = Math.round(Math.min(Math.max(share, 0), 1) * BAR_WIDTH * 8);
  return ('█'.repeat(eighths >> 3) + ' ▏▎▍▌▋▊▉'[eighths & 7]).trimEnd();
}
