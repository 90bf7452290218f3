import { Inflate } from 'pako';

/**
 * Decompresses zlib or gzip data, and throws zlib's reason if it is damaged. `admit` sees the size so
 * far and the first piece as the output grows, and throws to refuse it.
 */
export function inflate(
  bytes: Uint8Array,
  admit: (size: number, first: Uint8Array) => void,
): Uint8Array {
  const stream = new Inflate({ chunkSize: 16_384 });
  let size = 0;
  stream.onData = (chunk) => {
    stream.chunks.push(chunk);
    admit((size += chunk.length), stream.chunks[0]);
  };
  stream.push(bytes, true);
  if (stream.err || !stream.ended) {
    throw new Error(stream.msg && stream.msg !== 'buffer error' ? stream.msg : 'it is cut short');
  }
  return stream.result;
}
