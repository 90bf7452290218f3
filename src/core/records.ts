/**
 * The buffer of 9-byte records: a 1-byte tag, then a big-endian float64. Tags past 255 keep their
 * upper bits in a side array, which exists only once such a tag is written.
 */

export const RECORD_BYTES = 9;
/** Where a buffer of our own stops growing: 144 KiB, which one fold clears well within 1 ms. */
export const DEFAULT_RECORDS = 16_384;

const FIRST_RECORDS = 16;
const EMPTY = new DataView(new ArrayBuffer(0));

/** Where every store sorts its records by tag. Nothing else runs meanwhile, so one will do. */
let scratch = new Float64Array(0);

export class Records {
  private view: DataView = EMPTY;
  /** The byte after the last record. */
  private end = 0;
  /** The byte after the last record that would fit. */
  private limit = 0;
  private upperTags: Uint16Array | undefined = undefined;

  constructor(buffer?: Uint8Array) {
    if (buffer) this.use(buffer);
  }

  get capacity(): number {
    return this.limit / RECORD_BYTES;
  }

  get length(): number {
    return this.end / RECORD_BYTES;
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

  /** Visits each tag below `tags` that has values. They are valid only during the visit. */
  forEachTag(tags: number, visit: (tag: number, values: Float64Array) => void): void {
    const { length } = this;
    if (length === 0) return;
    const sorted = scratch.length >= length ? scratch : new Float64Array(length);
    if (length <= DEFAULT_RECORDS) scratch = sorted;

    // A counting sort. Each tag's cursor starts where its values begin, and stops where they end.
    const cursors = new Int32Array(tags + 1);
    this.countTags(cursors);
    for (let tag = 1; tag < tags; tag++) cursors[tag] += cursors[tag - 1];
    this.scatter(cursors, sorted);
    for (let tag = 0, begin = 0; tag < tags; begin = cursors[tag++]) {
      if (cursors[tag] > begin) visit(tag, sorted.subarray(begin, cursors[tag]));
    }
  }

  private countTags(counts: Int32Array): void {
    const { view, upperTags, length } = this;
    for (let i = 0; i < length; i++) counts[tagAt(view, upperTags, i) + 1]++;
  }

  private scatter(cursors: Int32Array, sorted: Float64Array): void {
    const { view, upperTags, length } = this;
    for (let i = 0; i < length; i++) {
      sorted[cursors[tagAt(view, upperTags, i)]++] = view.getFloat64(i * RECORD_BYTES + 1);
    }
  }

  private keepUpperBits(tag: number): void {
    (this.upperTags ??= new Uint16Array(this.capacity))[this.length] = tag >> 8;
  }

  private use(buffer: Uint8Array): void {
    this.view = new DataView(buffer.buffer, buffer.byteOffset, buffer.byteLength);
    this.limit = buffer.byteLength - (buffer.byteLength % RECORD_BYTES);
  }
}

function tagAt(view: DataView, upperTags: Uint16Array | undefined, index: number): number {
  const low = view.getUint8(index * RECORD_BYTES);
  return upperTags === undefined ? low : low | (upperTags[index] << 8);
}
