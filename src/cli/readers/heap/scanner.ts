/** Reads a large JSON file from its beginning to its end, a piece at a time, and keeps none of it. */

import { readSync } from 'node:fs';
import { badInput } from '../../../input/errors.js';

const PIECE_BYTES = 2 ** 20;
const [QUOTE, BACKSLASH, OPEN, CLOSE, ZERO, NINE] = Array.from('"\\[]09', (it) => it.charCodeAt(0));

export class Scanner {
  private readonly piece = Buffer.allocUnsafe(PIECE_BYTES);
  /** Where the piece is in the file, how long it is, and how much of it has been read. */
  private start = 0;
  private length = 0;
  private at = 0;

  constructor(
    private readonly file: number,
    private readonly onProgress: (bytes: number) => void,
  ) {}

  /** Goes past the next key of that name, and the `[` of its array. Returns the text before it, if that is short. */
  enter(key: string, isKept = false): string {
    const wanted = Buffer.from(`"${key}"`);
    const before: number[] = [];
    for (let matched = 0; matched < wanted.length;) {
      const byte = this.next();
      if (isKept && before.push(byte) > PIECE_BYTES)
        throw badInput(`damaged heap snapshot: it has no ${key}`);
      matched = byte === wanted[matched] ? matched + 1 : Number(byte === QUOTE);
    }
    while (this.next() !== OPEN);
    return Buffer.from(before.slice(0, -wanted.length)).toString();
  }

  /** Goes through an array of whole numbers, `width` at a time. Returns how many rows there were. */
  rows(width: number, take: (row: Float64Array, index: number) => void): number {
    const { piece } = this;
    const row = new Float64Array(width);
    let rows = 0;
    let column = 0;
    let value = -1;
    for (;;) {
      if (this.at === this.length) this.fill();
      const { length } = this;
      for (let { at } = this; at < length; at++) {
        const byte = piece[at];
        if (byte >= ZERO && byte <= NINE) {
          value = (value < 0 ? 0 : 10 * value) + byte - ZERO;
          continue;
        }
        if (value >= 0) row[column++] = value;
        value = -1;
        if (column === width) {
          take(row, rows++);
          column = 0;
        }
        if (byte !== CLOSE) continue;
        this.at = at + 1;
        return rows;
      }
      this.at = length;
    }
  }

  /** Goes through an array of strings, and tells where in the file each begins. */
  strings(take: (position: number) => void): void {
    for (let byte = this.next(); byte !== CLOSE; byte = this.next()) {
      if (byte !== QUOTE) continue;
      take(this.start + this.at - 1);
      while ((byte = this.next()) !== QUOTE) if (byte === BACKSLASH) this.next();
    }
  }

  private next(): number {
    if (this.at === this.length) this.fill();
    return this.piece[this.at++];
  }

  private fill(): void {
    this.start += this.length;
    this.at = 0;
    this.length = readSync(this.file, this.piece, 0, PIECE_BYTES, this.start);
    if (this.length === 0) throw badInput('damaged heap snapshot: it ends too soon');
    this.onProgress(this.start);
  }
}
