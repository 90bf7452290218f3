/** Reads parts of a JSON text from its bytes, which stay outside the heap, and parses nothing else. */

import type { Steps } from '../../steps.js';

const BYTES_A_STEP = 2 ** 18;
const [QUOTE, BACKSLASH, COMMA, COLON] = Array.from('"\\,:', (it) => it.charCodeAt(0));
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Array.from('[]{}', (it) =>
  it.charCodeAt(0),
);

/** An array, or an object's keys and values in turn. */
export class Container {
  /** Where its brackets, and its own commas and colons, are. */
  private readonly marks: number[] = [];
  private depth = 0;
  private isInString = false;

  /** Nothing gives an empty one. */
  static *of(bytes: Buffer | undefined): Steps<Container> {
    const container = new Container(bytes);
    for (let at = 0; bytes && at < bytes.length;) {
      at = container.scan(bytes, at, Math.min(at + BYTES_A_STEP, bytes.length));
      if (at < bytes.length) yield;
    }
    return container;
  }

  private constructor(private readonly bytes: Buffer | undefined) {}

  get length(): number {
    return Math.max(this.marks.length - 1, 0);
  }

  /** The bytes of an item. */
  at(index: number): Buffer | undefined {
    const { bytes, marks } = this;
    return index >= 0 && index < this.length
      ? bytes!.subarray(marks[index] + 1, marks[index + 1])
      : undefined;
  }

  /** The bytes of an object's member. */
  get(key: string): Buffer | undefined {
    for (let at = 0; at + 1 < this.length; at += 2)
      if (parsed(this.at(at)) === key) return this.at(at + 1);
    return undefined;
  }

  /** Returns how far it has come. */
  private scan(bytes: Buffer, from: number, until: number): number {
    const { marks } = this;
    let { depth, isInString } = this;
    let at = from;
    for (; at < until; at++) {
      const byte = bytes[at];
      if (isInString) {
        at = bytes.indexOf(QUOTE, at);
        if (at < 0) return bytes.length;
        isInString = isEscaped(bytes, at);
      } else if (byte === QUOTE) isInString = true;
      else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) {
        if (depth++ === 0) marks.push(at);
      } else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) {
        if (--depth === 0) marks.push(at);
      } else if (depth === 1 && (byte === COMMA || byte === COLON)) marks.push(at);
    }
    this.depth = depth;
    this.isInString = isInString;
    return at;
  }
}

function isEscaped(bytes: Buffer, at: number): boolean {
  let backslashes = 0;
  while (bytes[at - 1 - backslashes] === BACKSLASH) backslashes++;
  return backslashes % 2 === 1;
}

/** Nothing if there is no valid value. */
export function parsed(bytes: Buffer | undefined): unknown {
  try {
    return bytes && JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

export function parsedString(bytes: Buffer | undefined): string | undefined {
  const value = parsed(bytes);
  return typeof value === 'string' ? value : undefined;
}
