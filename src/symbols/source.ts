/** The text of a file, and its lines. */

import { outlineOf, type Outline } from './outline.js';

/** As V8 and source maps count: lines from 1, and columns from 0. */
export interface Point {
  line: number;
  column: number;
}

/** JavaScript also ends a line at these characters, even in a string, but editors do not. */
const BREAKS_OF_V8 = /\r\n|[\n\r\u2028\u2029]/g;
const BREAKS = /\n/g;

const startsOf = (text: string, breaks: RegExp): number[] => [
  0,
  ...Array.from(text.matchAll(breaks), (it) => it.index + it[0].length),
];

/** How many of the rising numbers are at most `value`. */
function countUpTo(numbers: number[], value: number): number {
  let low = 0;
  for (let high = numbers.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (numbers[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class Source {
  private starts: number[] | undefined;
  private startsOfV8: number[] | undefined;
  private parsed: { outline: Outline | undefined } | undefined;

  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  get outline(): Outline | undefined {
    return (this.parsed ??= { outline: outlineOf(this.path, this.text) }).outline;
  }

  /** A column past the end of its line is taken to be there. Nothing for a line past the end of the text. */
  offsetOf({ line, column }: Point): number | undefined {
    const starts = (this.startsOfV8 ??= startsOf(this.text, BREAKS_OF_V8));
    if (line < 1 || line > starts.length) return undefined;
    return Math.min(starts[line - 1] + column, (starts[line] ?? this.text.length + 1) - 1);
  }

  pointOf(offset: number): Point {
    const starts = (this.startsOfV8 ??= startsOf(this.text, BREAKS_OF_V8));
    const line = countUpTo(starts, offset);
    return { line, column: offset - starts[line - 1] };
  }

  /** As an editor counts. */
  lineOf(offset: number): number {
    return countUpTo((this.starts ??= startsOf(this.text, BREAKS)), offset);
  }
}
