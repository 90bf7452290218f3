/**
 * HdrHistogram's compressed V2 encoding, all big-endian: a cookie, a length, and a zlib stream. That
 * holds a header of 40 bytes and then the counts.
 */

import { globals } from '#platform/realm/globals';
import { deflate } from 'pako';
import { badInput, invalid, isFailure, messageOf } from '../input/errors.js';
import { inflate } from '../input/inflate.js';
import { Layout } from './layout.js';
import { MAX_VARINT_BYTES, packCounts, unpackCounts } from './varint.js';

export interface Contents {
  lowest: number;
  highest: number;
  figures: number;
  /** May stop after the last bucket in use. */
  counts: Float64Array;
}

const PLAIN_COOKIE = 0x1c849313;
const COMPRESSED_COOKIE = 0x1c849314;
/** The bits of a cookie that give the size of a count in older encodings. */
const WORD_SIZE = 0xf0;
const UNSUPPORTED = new Map([
  [0x1c849308, 'the older V0 encoding'],
  [0x1c849309, 'the older V0 encoding'],
  [0x1c849301, 'the older V1 encoding'],
  [0x1c849302, 'the older V1 encoding'],
  [0x0c72120e, 'a DoubleHistogram'],
  [0x0c72120f, 'a DoubleHistogram'],
]);

const WRAPPER_BYTES = 8;
const HEADER_BYTES = 40;
/** Above the largest histogram there can be, as base64. */
const MAX_INPUT_BYTES = 64 * 2 ** 20;

const damaged = (cause: string): Error => badInput(`damaged histogram: ${cause}`);
const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** Returns base64 text. */
export function encode({ lowest, highest, figures, counts }: Contents): string {
  const payload = packCounts(counts);
  const plain = new Uint8Array(HEADER_BYTES + payload.length);
  const header = viewOf(plain);
  header.setInt32(0, PLAIN_COOKIE);
  header.setInt32(4, payload.length);
  header.setInt32(12, figures);
  header.setBigInt64(16, BigInt(lowest));
  header.setBigInt64(24, BigInt(highest));
  header.setFloat64(32, 1); // The ratio of integers to values, which only a DoubleHistogram has.
  plain.set(payload, HEADER_BYTES);

  const compressed = deflate(plain);
  const whole = new Uint8Array(WRAPPER_BYTES + compressed.length);
  viewOf(whole).setInt32(0, COMPRESSED_COOKIE);
  viewOf(whole).setInt32(4, compressed.length);
  whole.set(compressed, WRAPPER_BYTES);
  return btoa(Array.from(whole, (byte) => String.fromCharCode(byte)).join(''));
}

export function decode(input: string | Uint8Array | ArrayBuffer): Contents {
  const plain = unwrap(rawBytes(input));
  const { payloadBytes, length, ...range } = readHeader(plain);
  if (plain.length < HEADER_BYTES + payloadBytes) throw damaged('its counts are cut short');
  const payload = plain.subarray(HEADER_BYTES, HEADER_BYTES + payloadBytes);

  // One pass to check everything, and only then the memory and a pass to fill it.
  let used = 0;
  let total = 0;
  const whole = unpackCounts(payload, (index, count) => {
    if (index >= length)
      throw damaged('it has a count beyond its range, or for a value above 2^53 - 1');
    used = index + 1;
    total += count;
  });
  if (!whole) throw damaged('its last count is cut short');
  if (total > Number.MAX_SAFE_INTEGER)
    throw badInput('the histogram counts more than 2^53 - 1 values');
  const counts = new Float64Array(used);
  unpackCounts(payload, (index, count) => (counts[index] = count));
  return { ...range, counts };
}

function rawBytes(input: string | Uint8Array | ArrayBuffer): Uint8Array {
  if (input instanceof ArrayBuffer) input = new Uint8Array(input);
  if (typeof input !== 'string' && !ArrayBuffer.isView(input)) {
    throw invalid('encoded', 'a string or bytes', input);
  }
  if (input.length > MAX_INPUT_BYTES)
    throw badInput('the histogram is larger than the limit of 64 MiB');
  // Every cookie starts with a control character.
  if (typeof input !== 'string' && (input[0] === 0x1c || input[0] === 0x0c)) return input;
  try {
    const binary = atob(
      (typeof input === 'string' ? input : new globals.TextDecoder().decode(input)).trim(),
    );
    return new Uint8Array(binary.length).map((_, i) => binary.charCodeAt(i));
  } catch {
    throw badInput('not an encoded histogram: it is neither base64 nor raw HdrHistogram bytes');
  }
}

function cookieOf(bytes: Uint8Array): number {
  if (bytes.length < WRAPPER_BYTES) throw damaged(bytes.length ? 'it is cut short' : 'it is empty');
  const cookie = viewOf(bytes).getInt32(0);
  const base = cookie & ~WORD_SIZE;
  if (UNSUPPORTED.has(base))
    throw badInput(`${UNSUPPORTED.get(base)} is not supported, only V2 of an integer histogram`);
  for (const known of [PLAIN_COOKIE, COMPRESSED_COOKIE])
    if (base === (known & ~WORD_SIZE)) return known;
  throw badInput(`not an encoded histogram: unknown cookie 0x${(cookie >>> 0).toString(16)}`);
}

function unwrap(bytes: Uint8Array): Uint8Array {
  if (cookieOf(bytes) === PLAIN_COOKIE) return bytes;
  const end = WRAPPER_BYTES + viewOf(bytes).getUint32(4);
  if (end > bytes.length) throw damaged(`it is cut short, at ${bytes.length} of ${end} bytes`);
  let limit: number | undefined;
  try {
    return inflate(bytes.subarray(WRAPPER_BYTES, end), (size, first) => {
      limit ??= HEADER_BYTES + MAX_VARINT_BYTES * readHeader(first).length;
      if (size > limit) throw damaged(`it inflates past the limit of ${limit} bytes for its range`);
    });
  } catch (error) {
    throw isFailure(error) ? error : damaged(`zlib cannot read it: ${messageOf(error)}`);
  }
}

function readHeader(
  plain: Uint8Array,
): Omit<Contents, 'counts'> & { payloadBytes: number; length: number } {
  if (cookieOf(plain) !== PLAIN_COOKIE) throw damaged('it is compressed twice');
  if (plain.length < HEADER_BYTES) throw damaged('its header is cut short');
  const header = viewOf(plain);
  const payloadBytes = header.getUint32(4);
  const figures = header.getInt32(12);
  const lowest = Number(header.getBigInt64(16));
  // Java programs often ask for the largest long, and record nothing near it.
  const highest = Math.min(Number(header.getBigInt64(24)), Number.MAX_SAFE_INTEGER);
  if (figures < 1 || figures > 5)
    throw damaged(`it has ${figures} significant figures, not 1 to 5`);
  if (lowest < 1 || highest < 2 * lowest) throw damaged(`its range is ${lowest} to ${highest}`);

  // Other implementations take values up to the end of the last octave, or of the linear part.
  const layout = new Layout(lowest, figures);
  const reach = Math.min(
    Math.max(2 * highest, lowest * 4 * 10 ** figures),
    Number.MAX_SAFE_INTEGER,
  );
  const length = layout.indexOf(reach) + 1;
  if (payloadBytes > MAX_VARINT_BYTES * length) {
    throw damaged(
      `it claims ${payloadBytes} bytes of counts, past the limit of ${MAX_VARINT_BYTES * length} for its range`,
    );
  }
  return { lowest, highest, figures, payloadBytes, length };
}
