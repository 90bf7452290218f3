const NEWLINE = 10;
/** A larger file is no one's handwriting. */
export const MOST_HASHED_BYTES = 2 ** 20;

/** The lines of a text, of which only those that are asked for become strings. */
export class Lines {
  private readonly starts = [0];
  private readonly texts = new Map<number, string>();

  constructor(private readonly bytes: Buffer) {}

  get text(): string {
    return this.bytes.toString();
  }

  includes(text: string): boolean {
    return this.bytes.includes(text);
  }

  at(line: number): string | undefined {
    const length = this.lengthOf(line);
    if (length < 0) return undefined;
    const { texts, starts } = this;
    if (!texts.has(line))
      texts.set(line, this.bytes.toString('utf8', starts[line], starts[line] + length));
    return texts.get(line);
  }

  /** In bytes, or -1 if there is no such line. */
  lengthOf(line: number): number {
    const { bytes, starts } = this;
    while (starts.length <= line + 1 && starts.at(-1)! <= bytes.length)
      starts.push(bytes.indexOf(NEWLINE, starts.at(-1)) + 1 || bytes.length + 1);
    return line >= 0 && line + 1 < starts.length ? starts[line + 1] - starts[line] - 1 : -1;
  }

  /** Two rounds of FNV-1a with different primes, as `node:crypto` is slow to load. Empty for a large file. */
  hash(): string {
    const { bytes } = this;
    if (bytes.length === 0 || bytes.length >= MOST_HASHED_BYTES) return '';
    let first = 0x811c9dc5;
    let second = bytes.length;
    for (let at = 0; at < bytes.length; at++) {
      first = Math.imul(first ^ bytes[at], 0x01000193);
      second = Math.imul(second ^ bytes[at], 0x5bd1e995);
    }
    return `${(first >>> 0).toString(36)}-${(second >>> 0).toString(36)}`;
  }
}
