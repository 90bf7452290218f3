/**
 * Patterns as in `DEBUG`: `db:*,-db:ping`. `debug` itself can match only by rewriting `DEBUG` for
 * the whole process. A private instrument, which has no scope, matches `*` alone.
 */
export function matcher(patterns: string): (scope: string | undefined) => boolean {
  const words = patterns.split(/[\s,]+/).filter(Boolean);
  const wanted = words.filter((word) => !word.startsWith('-'));
  const unwanted = words.filter((word) => word.startsWith('-')).map((word) => word.slice(1));
  return (scope) => {
    const fits = (pattern: string): boolean =>
      typeof scope === 'string' ? matches(pattern, scope) : pattern === '*';
    return wanted.some(fits) && !unwanted.some(fits);
  };
}

function matches(pattern: string, text: string): boolean {
  const [first, ...middle] = pattern.split('*');
  const last = middle.pop();
  if (last === undefined) return text === first;
  if (!text.startsWith(first)) return false;
  let position = first.length;
  for (const part of middle) {
    const found = text.indexOf(part, position);
    if (found < 0) return false;
    position = found + part.length;
  }
  return text.slice(position).endsWith(last);
}
