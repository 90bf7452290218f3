/** The one place where a file's bytes become text and JSON, however the file was saved. */

import { globals } from '#platform/realm/globals';
import { badInput, isFailure, messageOf } from './errors.js';
import { inflate } from './inflate.js';
import { checkJsonLimits } from './json-limits.js';

const MAX_BYTES = 256 * 2 ** 20;

export function checkSize(bytes: number): void {
  if (bytes > MAX_BYTES) throw badInput(`larger than the limit of ${MAX_BYTES / 2 ** 20} MiB`);
}

/** Reads UTF-8 or UTF-16, with a byte-order mark or without, gzipped or not. */
export function decodeText(input: string | Uint8Array): string {
  checkSize(input.length);
  if (typeof input === 'string') return input.replace(/^\ufeff/, '');
  const bytes = input[0] === 0x1f && input[1] === 0x8b ? gunzip(input) : input;
  const encoding = encodingOf(bytes);
  try {
    return new globals.TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/^\ufeff/, '');
  } catch {
    throw badInput(
      `not ${encoding.toUpperCase()} text: it is binary, cut short or in a legacy code page`,
    );
  }
}

/** Every format that we read starts with an ASCII character, whose zero byte gives UTF-16 away. */
function encodingOf([first, second, third, fourth]: Uint8Array): string {
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) {
    throw badInput('not UTF-8 or UTF-16 text: it is binary or UTF-32');
  }
  if (first === 0 || (first === 0xfe && second === 0xff)) return 'utf-16be';
  return second === 0 || (first === 0xff && second === 0xfe) ? 'utf-16le' : 'utf-8';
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
