/** The insides of Express 4 and 5 that we read, and the pattern by which one layer has matched a path. */

export interface Route {
  path?: unknown;
  methods?: Record<string, boolean>;
}

export interface Layer {
  name?: string;
  route?: Route;
  handle?: { stack?: Layer[] } & App;
  /** Express 5. */
  slash?: boolean;
  matchers?: Matcher[];
  /** Express 4. */
  regexp?: RegExp & { fast_slash?: boolean };
  keys?: { name: string | number }[];
}

export interface App {
  parent?: App;
  _router?: { stack: Layer[] };
  router?: { stack: Layer[] };
}

type Matcher = (
  path: string,
) => { path: string; params: Record<string, string | string[] | undefined> } | false;

export interface Mount {
  /** The beginning of the path that the layer takes. */
  matched: string;
  /** Nothing unless it is certain, and so holds no value from the path. */
  pattern: string | undefined;
}

/** Where a parameter's value is in a text, and what goes in its place. */
interface Slot {
  start: number;
  end: number;
  word: string;
}

/** Mounts match in any letter case, so the first spelling stands for all. */
const spellings = new WeakMap<Layer, Map<string, string>>();
const MAX_SPELLINGS = 20;

/** In Express 4, to read `router` throws. */
export const stackOf = (app: App | undefined): Layer[] =>
  (app && ('lazyrouter' in app ? app._router : app.router))?.stack ?? [];

export const isAtRoot = ({ slash, regexp }: Layer): boolean => Boolean(slash || regexp?.fast_slash);

/** Express 5 throws on a path that it cannot decode. */
export function matches({ matchers, regexp }: Layer, path: string): boolean {
  try {
    return matchers ? matchers.some((it) => it(path)) : path.search(regexp!) >= 0;
  } catch {
    return false;
  }
}

/** Nothing if the layer does not match. Unlike `layer.match`, this leaves the layer as it is. */
export function mountOf(layer: Layer, path: string): Mount | undefined {
  const mount = layer.matchers ? byMatchers(layer.matchers, path) : byRegExp(layer, path);
  return mount?.pattern ? { ...mount, pattern: spelt(layer, mount.pattern) } : mount;
}

function byRegExp({ regexp, keys = [] }: Layer, path: string): Mount | undefined {
  const found = regexp && new RegExp(regexp, `${regexp.flags.replace('d', '')}d`).exec(path);
  if (!found) return undefined;
  const slots = keys.flatMap(({ name }, i) => {
    const [start = 0, end = 0] = found.indices![i + 1] ?? [];
    return end > start ? { start, end, word: wordFor(name) } : [];
  });
  // What a regular expression takes outside its groups may be anyone's data.
  const source = regexp.source.replaceAll('\\', '').toLowerCase();
  const isSpeltOut = (word: string): boolean => source.includes(word.toLowerCase());
  const rest = filled(
    found[0],
    slots.map((slot) => ({ ...slot, word: '/' })),
  );
  const isCertain = rest?.split('/').every(isSpeltOut);
  return { matched: found[0], pattern: isCertain ? filled(found[0], slots) : undefined };
}

/** Express 5 hides its regular expression, so a value is looked for in the text. */
function byMatchers(matchers: Matcher[], path: string): Mount | undefined {
  const matcher = matchers.find((it) => it(path));
  const match = matcher?.(path);
  if (!match) return undefined;
  const text = decoded(match.path);
  const slots: Slot[] = [];
  for (const [name, value = ''] of Object.entries(match.params)) {
    const wanted = joined(value);
    /** Of several places that have the value, it is in the one where a further letter changes it. */
    const isAt = (start: number): boolean => {
      const other = matcher!(encodeURI(`${text.slice(0, start)}x${text.slice(start)}`));
      return other && joined(other.params[name]) === `x${wanted}`;
    };
    const starts = startsOf(wanted, text);
    const start = starts.length > 1 ? starts.find(isAt) : starts[0];
    if (start !== undefined) {
      const word = Array.isArray(value) ? `*${name}` : wordFor(name);
      slots.push({ start, end: start + wanted.length, word });
    } else if (wanted !== '') return { matched: match.path, pattern: undefined };
  }
  const pattern = filled(text, slots);
  // What a regular expression takes outside its groups may be anyone's data.
  const isCertain = matcher!.name !== 'regexpMatcher' || !takesOtherWords(matcher!, pattern, path);
  return { matched: match.path, pattern: isCertain ? pattern : undefined };
}

/** Whether it still matches with a letter or digit changed in any word that the pattern has kept. */
function takesOtherWords(matcher: Matcher, pattern = '', path: string): boolean {
  const kept = new Set(pattern.split('/'));
  const segments = path.split('/');
  return segments.some((word, i) => {
    if (word === '' || !kept.has(decoded(word))) return false;
    const others = [...'ab12'].map((char) => word.slice(0, -1) + char);
    return others.some(
      (other) => other !== word.toLowerCase() && matcher(segments.with(i, other).join('/')),
    );
  });
}

const joined = (value: string | string[] = ''): string => [value].flat().join('/');

const wordFor = (name: string | number): string => (Number.isNaN(Number(name)) ? `:${name}` : '*');

function startsOf(part: string, text: string): number[] {
  const starts: number[] = [];
  for (let at = text.indexOf(part); part && at >= 0; at = text.indexOf(part, at + 1))
    starts.push(at);
  return starts;
}

/** Nothing if two slots overlap. */
function filled(text: string, slots: Slot[]): string | undefined {
  let pattern = '';
  let done = 0;
  for (const { start, end, word } of slots.toSorted((a, b) => a.start - b.start)) {
    if (start < done) return undefined;
    pattern += text.slice(done, start) + word;
    done = end;
  }
  return (pattern + text.slice(done)).replace(/\/$/, '');
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Nothing for a layer that has shown too many to be a pattern. */
function spelt(layer: Layer, pattern: string): string | undefined {
  const known = spellings.get(layer) ?? spellings.set(layer, new Map()).get(layer)!;
  const key = pattern.toLowerCase();
  if (!known.has(key) && known.size < MAX_SPELLINGS) known.set(key, pattern);
  return known.get(key);
}
