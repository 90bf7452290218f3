/**
 * The buffer of 9-byte records: a 1-byte tag, then a big-endian float64. Tags past 255 keep their
 * upper bits in a side array, which exists only once such a tag is written.
 */

import { claimBuffer, type BufferUser } from './buffer-owners.js';

export const RECORD_BYTES = 9;
/** Where a buffer of our own stops growing: 72 KiB. */
export const DEFAULT_RECORDS = 8192;

const FIRST_RECORDS = 16;
const EMPTY = new DataView(new ArrayBuffer(0));

export class Records implements BufferUser {
  private view: DataView = EMPTY;
  /** The byte after the last record. */
  private end = 0;
  /** The byte after the last record that would fit. */
  private limit = 0;
  private upperTags: Uint16Array | undefined = undefined;

  constructor(buffer?: Uint8Array) {
    if (!buffer) return;
    claimBuffer(this, buffer);
    this.use(buffer);
  }

  releaseBuffer(): void {
    this.use(new Uint8Array(this.view.buffer, this.view.byteOffset, this.limit).slice());
  }

  get capacity(): number {
    return this.limit / RECORD_BYTES;
  }

  get length(): number {
    return (this.end / RECORD_BYTES) | 0;
  }

  /** Returns false, having written nothing, if the buffer is full. */
  push(tag: number, value: number): boolean {
    const at = this.end;
    if (at >= this.limit) return false;
    this.view.setUint8(at, tag);
    this.view.setFloat64(at + 1, value);
    if (tag > 255) this.keepUpperBits(tag);
    this.end = at + RECORD_BYTES;
    return true;
  }

  /** Moves to a buffer twice the size. Returns false if there is no memory for it. */
  grow(): boolean {
    try {
      const buffer = new Uint8Array(Math.max(this.limit * 2, FIRST_RECORDS * RECORD_BYTES));
      const upperTags = this.upperTags && new Uint16Array(buffer.length / RECORD_BYTES);
      buffer.set(new Uint8Array(this.view.buffer, this.view.byteOffset, this.end));
      upperTags?.set(this.upperTags!);
      this.upperTags = upperTags;
      this.use(buffer);
      return true;
    } catch {
      return false;
    }
  }

  clear(): void {
    this.upperTags?.fill(0, 0, this.length);
    this.end = 0;
  }

  /** Takes out the records of one tag. */
  remove(unwanted: number): void {
    const kept = Array.from({ length: this.length }, (_, i) => [
      this.tagAt(i),
      this.view.getFloat64(i * RECORD_BYTES + 1),
    ]).filter(([tag]) => tag !== unwanted);
    this.clear();
    for (const [tag, value] of kept) this.push(tag, value);
  }

  /** Copies the values of the tags below `tags`, by a counting sort. Returns a function that gives each tag's. */
  valuesByTag(tags: number): (tag: number) => Float64Array {
    const { view, length } = this;
    const sorted = new Float64Array(length);
    // Each tag's cursor starts where its values begin, and stops where they end.
    const cursors = new Int32Array(tags + 1);
    for (let i = 0; i < length; i++) cursors[this.tagAt(i) + 1]++;
    for (let tag = 1; tag < tags; tag++) cursors[tag] += cursors[tag - 1];
    for (let i = 0; i < length; i++) {
      sorted[cursors[this.tagAt(i)]++] = view.getFloat64(i * RECORD_BYTES + 1);
    }
    return (tag) => sorted.subarray(tag && cursors[tag - 1], cursors[tag]);
  }

  private tagAt(index: number): number {
    const low = this.view.getUint8(index * RECORD_BYTES);
    return this.upperTags === undefined ? low : low | (this.upperTags[index] << 8);
  }

  private keepUpperBits(tag: number): void {
    (this.upperTags ??= new Uint16Array(this.capacity))[this.length] = tag >> 8;
  }

  private use(buffer: Uint8Array): void {
    this.view = new DataView(buffer.buffer, buffer.byteOffset, buffer.byteLength);
    this.limit = buffer.byteLength - (buffer.byteLength % RECORD_BYTES);
  }
}
