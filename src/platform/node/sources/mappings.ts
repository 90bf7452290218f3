/**
 * Finds a few positions in the `mappings` of a source map (ECMA-426), in one pass that keeps nothing else.
 * Decoded whole, as Node's `SourceMap` and the libraries do it, a map takes over ten times its size of the heap.
 */

import type { Steps } from '../../steps.js';

export interface Position {
  readonly line: number;
  readonly column: number;
}

/** The last mapping at or before a position, on its line. `source` and `name` are indexes, or -1. */
export interface Segment extends Position {
  readonly generatedColumn: number;
  readonly source: number;
  readonly name: number;
}

const BYTES_A_STEP = 2 ** 16;
const [COMMA, SEMICOLON, QUOTE] = Array.from(',;"', (it) => it.charCodeAt(0));
const DIGITS = new Int8Array(256).fill(-1);
[...'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'].forEach(
  (digit, value) => (DIGITS[digit.charCodeAt(0)] = value),
);

/** `bytes` are those of the JSON string. A position with no mapping before it on its line gets none. */
export function* segmentsAt(bytes: Buffer, positions: Position[]): Steps<Map<Position, Segment>> {
  const wanted = positions.toSorted((a, b) => a.line - b.line || a.column - b.column);
  const decoder = new Decoder(wanted);
  for (
    let at = bytes.indexOf(QUOTE) + 1;
    at < bytes.length && !decoder.isDone;
    at += BYTES_A_STEP
  ) {
    decoder.decode(bytes.subarray(at, at + BYTES_A_STEP));
    yield;
  }
  const segments = new Map<Position, Segment>();
  let latest: Segment | undefined;
  wanted.forEach((position, i) => {
    latest = decoder.found[i] ?? (position.line === wanted[i - 1]?.line ? latest : undefined);
    if (latest && latest.source >= 0) segments.set(position, latest);
  });
  return segments;
}

class Decoder {
  /** For each position, the last segment that is after the position before it. */
  readonly found: ({ -readonly [Key in keyof Segment]: Segment[Key] } | undefined)[];
  private line = 0;
  /** The generated column, source, line, column and name. Each is written as a step from the one before. */
  private readonly fields = new Int32Array(5);
  private field = 0;
  private value = 0;
  private shift = 0;
  /** The first position that is not before the last segment. */
  private next = 0;

  constructor(private readonly wanted: Position[]) {
    this.found = wanted.map(() => undefined);
  }

  get isDone(): boolean {
    return !(this.line <= this.wanted[this.wanted.length - 1]?.line);
  }

  decode(bytes: Buffer): void {
    const { fields } = this;
    let { value, shift } = this;
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at];
      const digit = DIGITS[byte];
      if (digit >= 0) {
        value |= (digit & 31) << shift;
        shift += 5;
        if (digit >= 32) continue;
        if (this.field < 5) fields[this.field++] += value & 1 ? -(value >>> 1) : value >>> 1;
        value = shift = 0;
      } else if (byte === COMMA || byte === SEMICOLON || byte === QUOTE) {
        if (this.field > 0) this.offer();
        this.field = 0;
        if (byte === COMMA) continue;
        this.line++;
        fields[0] = 0;
        if (this.isDone) return;
      }
    }
    this.value = value;
    this.shift = shift;
  }

  /** The segments of a line need not be in order. */
  private offer(): void {
    const { wanted, line, fields, field } = this;
    const generatedColumn = fields[0];
    let { next } = this;
    while (next < wanted.length && isBefore(wanted[next], line, generatedColumn)) next++;
    while (next > 0 && !isBefore(wanted[next - 1], line, generatedColumn)) next--;
    this.next = next;
    if (next === wanted.length || wanted[next].line !== line) return;
    const best = (this.found[next] ??= {
      generatedColumn,
      source: -1,
      line: 0,
      column: 0,
      name: -1,
    });
    if (generatedColumn < best.generatedColumn) return;
    best.generatedColumn = generatedColumn;
    best.source = field >= 4 ? fields[1] : -1;
    best.line = fields[2];
    best.column = fields[3];
    best.name = field >= 5 ? fields[4] : -1;
  }
}

const isBefore = (position: Position, line: number, column: number): boolean =>
  position.line < line || (position.line === line && position.column < column);
