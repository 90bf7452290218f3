/** The one place where a file's bytes become text and JSON, however the file was saved. */

import { globals } from '#platform/realm/globals';
import { detect } from 'chardet';
import { badInput, isFailure, messageOf } from './errors.js';
import { inflate } from './inflate.js';
import { checkJsonLimits } from './json-limits.js';

const MAX_BYTES = 256 * 2 ** 20;
const SAMPLE_BYTES = 256;

export function checkSize(bytes: number): void {
  if (bytes > MAX_BYTES) throw badInput(`larger than the limit of ${MAX_BYTES / 2 ** 20} MiB`);
}

/** Reads UTF-8 or UTF-16, with a byte-order mark or without, gzipped or not. */
export function decodeText(input: string | Uint8Array): string {
  checkSize(input.length);
  if (typeof input === 'string') return input.replace(/^\ufeff/, '');
  const bytes = input[0] === 0x1f && input[1] === 0x8b ? gunzip(input) : input;
  // Of the encodings that the library knows, a file of ours can only be in these.
  const encoding = detect(bytes.subarray(0, SAMPLE_BYTES))?.match(/^UTF-16.E$/)?.[0] ?? 'UTF-8';
  try {
    return new globals.TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw badInput(`not ${encoding} text: it is binary, cut short or in another encoding`);
  }
}

function gunzip(bytes: Uint8Array): Uint8Array {
  try {
    return inflate(bytes, checkSize);
  } catch (error) {
    throw isFailure(error) ? error : badInput(`damaged gzip data: ${messageOf(error)}`);
  }
}

export function decodeJson(text: string, maxDepth?: number): unknown {
  checkJsonLimits(text, maxDepth);
  try {
    return JSON.parse(text);
  } catch (error) {
    const trimmed = text.trim();
    if (trimmed === '') throw badInput('empty');
    if (!/^[{[]/.test(trimmed)) throw badInput('not a tickmark profile: it is not JSON');
    throw badInput(`truncated or damaged JSON: ${messageOf(error)}`);
  }
}
