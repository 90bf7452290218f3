/** What a report for people is made of. All text in it is plain: a renderer escapes it. */

export type Tone = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';

export interface Column {
  title: string;
  /** Text is aligned left; figures, the default, right. */
  text?: boolean;
  tone?: Tone;
  /** On a narrow terminal, the columns that have this are given up, the lowest first. */
  worth?: number;
  /** Its cells must be seen. Where there is no room, each goes on a line below its row. */
  remark?: boolean;
}

export interface Line {
  /** Consecutive lines of one group stand under its name. */
  group?: string;
  cells: string[];
  /** It runs across the columns, and has two cells: some text, and a file and line. */
  aside?: boolean;
  tone?: Tone;
}

export interface Table {
  /** For a format that sets tables apart as sections. */
  heading?: string;
  columns: Column[];
  lines: Line[];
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
}

/** Sentences, each after a label. */
export interface List {
  title?: string;
  items: Item[];
  /** Whether a terminal, which is short of room, shows the advice too. */
  advises?: boolean;
  /** It is about the runtime, and so goes after everything about the application. */
  last?: boolean;
}

/** A string is a remark on a line of its own. */
export type Block = Table | List | string;

export const isTable = (block: Block): block is Table =>
  typeof block !== 'string' && Object.hasOwn(block, 'columns');

/** Whether it is a remark that says what a mark in a table means. */
export const isLegend = (block: Block): boolean =>
  typeof block === 'string' && /^[≈~?] /.test(block);

const BAR_WIDTH = 8;

/** A small graph, from zero up to the largest value. What is not above zero is a gap. */
export function graph(values: number[]): string {
  const most = Math.max(...values.map((it) => it || 0));
  return values.map((it) => (it > 0 ? '▁▂▃▄▅▆▇█'[Math.round((7 * it) / most)] : ' ')).join('');
}

export function bar(share: number): string {
  const eighths = Math.round(Math.min(Math.max(share, 0), 1) * BAR_WIDTH * 8);
  return ('█'.repeat(eighths >> 3) + ' ▏▎▍▌▋▊▉'[eighths & 7]).trimEnd();
}
