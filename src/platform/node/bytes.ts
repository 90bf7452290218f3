/** ASCII text as bytes. On Node they are a `Buffer`, whose `toString()` gives the text back. */
export function bytesOf(ascii: string): Uint8Array {
  return Buffer.from(ascii, 'latin1');
}
