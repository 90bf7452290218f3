/**
 * The counts of a V2 encoding: ZigZag LEB128 numbers of at most nine bytes, the ninth with all eight
 * bits. A run of empty buckets is one negative number.
 */

export const MAX_VARINT_BYTES = 9;

export function packCounts(counts: Float64Array): number[] {
  const bytes: number[] = [];
  // ZigZag is 2n for n, and 2n − 1 for −n. The sign stays apart, as 2n can pass 2⁵³.
  const put = (magnitude: number, sign: 0 | 1): void => {
    let byte = ((magnitude % 64) << 1) | sign;
    for (let rest = Math.floor(magnitude / 64); rest > 0; rest = Math.floor(rest / 128)) {
      bytes.push(byte | 0x80);
      byte = rest % 128;
    }
    bytes.push(byte);
  };
  const last = Math.max(
    counts.findLastIndex((count) => count > 0),
    0,
  );
  for (let index = 0; index <= last;) {
    let zeros = 0;
    while (index + zeros <= last && counts[index + zeros] === 0) zeros++;
    if (zeros > 1) put(zeros - 1, 1);
    else put(counts[index], 0);
    index += zeros || 1;
  }
  return bytes;
}

/** Visits the buckets that are not empty. Returns false if the bytes end inside a number. */
export function unpackCounts(
  bytes: Uint8Array,
  visit: (index: number, count: number) => void,
): boolean {
  for (let at = 0, index = 0; at < bytes.length;) {
    let byte = bytes[at++];
    const isRun = byte & 1;
    let magnitude = (byte & 0x7f) >> 1;
    for (let size = 2, scale = 64; byte & 0x80 && size <= MAX_VARINT_BYTES; size++, scale *= 128) {
      if (at === bytes.length) return false;
      byte = bytes[at++];
      magnitude += (size === MAX_VARINT_BYTES ? byte : byte & 0x7f) * scale;
    }
    if (!isRun && magnitude > 0) visit(index, magnitude);
    index += isRun ? magnitude + 1 : 1;
  }
  return true;
}
