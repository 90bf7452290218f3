// Writes source maps.

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

function encode(number) {
  let rest = number < 0 ? 1 - 2 * number : 2 * number;
  let text = '';
  for (; rest >= 32; rest >>= 5) text += DIGITS[32 + (rest & 31)];
  return text + DIGITS[rest];
}

/** Each line is a list of segments: [column, source, line, column in the source, name]. */
export function mappingsOf(lines) {
  const last = [0, 0, 0, 0, 0];
  const step = (value, at) => encode(-last[at] + (last[at] = value));
  return lines
    .map((segments) => {
      last[0] = 0;
      return segments.map((segment) => segment.map(step).join('')).join(',');
    })
    .join(';');
}

/** A map of that many bytes, which puts the first three lines at 101 to 103 of src/big.ts. */
export function largeMap(bytes) {
  const first = mappingsOf([100, 101, 102].map((line) => [[0, 0, line, 0]]));
  const line = `;AACA${',CAAC'.repeat(199)}`;
  const mappings = first + line.repeat(bytes / line.length);
  return JSON.stringify({ version: 3, sources: ['src/big.ts'], names: [], mappings });
}
