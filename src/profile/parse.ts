import { decodeJson, decodeText } from '../input/text.js';
import type { Profile } from './profile.js';
import { validate } from './validate.js';

/**
 * Reads a profile from a file's bytes, from text, or from data that is parsed already. What is not
 * a whole profile gets an error with the code `ERR_TICKMARK_BAD_INPUT` that names the cause.
 */
export function parse(input: string | Uint8Array | ArrayBuffer | object): Profile {
  if (input instanceof ArrayBuffer) input = new Uint8Array(input);
  const encoded = typeof input === 'string' || ArrayBuffer.isView(input);
  return validate(encoded ? decodeJson(decodeText(input as string | Uint8Array)) : input);
}
