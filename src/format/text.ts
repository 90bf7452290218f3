/** What moves the cursor, starts an escape sequence, reverses the text after it, or is half a pair. */
const CONTROL = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Makes a user's text safe to print on one line. The escapes are those of JSON. */
export function escapeControls(text: string): string {
  return text.replace(
    CONTROL,
    (char) => SHORT_ESCAPES[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** UTF-8 has no form for half a surrogate pair, and two names that differ by one must stay two. */
export function escapeSurrogates(text: string): string {
  return text.replace(/\p{Cs}/gu, escapeControls);
}

/** Indented JSON that is safe on a terminal: `JSON.stringify` leaves some controls as they are. */
export function formatJson(data: unknown): string {
  return `${JSON.stringify(data, null, 2).replace(/[^\n]+/g, escapeControls)}\n`;
}

/** Cuts the middle out of a text of more than `limit` characters. */
export function shorten(text: string, limit: number): string {
  if (text.length <= limit) return text;
  // A character is two code units at most, so the two ends are all that is read of a long text.
  const ends = text.length > 4 * limit ? text.slice(0, 2 * limit) + text.slice(-2 * limit) : text;
  const characters = Array.from(ends);
  if (characters.length <= limit) return text;
  const half = Math.floor((limit - 1) / 2);
  const tail = characters.slice(characters.length - half);
  return `${characters.slice(0, half).join('')}…${tail.join('')}`;
}
