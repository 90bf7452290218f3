/** Which of the author's functions is the one that V8 has begin at a point, and what it is called. */

import { functionAround, type SourceFunction } from './outline.js';
import { isInHead, START, type Script, type Site } from './script.js';
import type { Point } from './source.js';

export interface FoundFunction extends Site {
  name: string;
  /** Unless it is a whole script, or its text is not known. */
  fn?: SourceFunction;
}

export const ANONYMOUS = '(anonymous)';
/** The state machine that a compiler makes of an async function has its first statement within so many lines. */
const LINES_OF_PREAMBLE = 4;

export const functionAt = ({ text }: Site): SourceFunction | undefined =>
  text?.source.outline && functionAround(text.source.outline, text.offset);

function headAt(site: Site | undefined): SourceFunction | undefined {
  const fn = site && functionAt(site);
  return fn && isInHead(fn, site.text!.offset) ? fn : undefined;
}

function foundAt(site: Site, fn: SourceFunction, name = fn.name): FoundFunction {
  const { source } = site.text!;
  return { ...site, name, fn, line: source.lineOf(fn.at), text: { source, offset: fn.at } };
}

/** `name` is V8's. */
export function findFunction(script: Script, point: Point, name: string): FoundFunction {
  const found = script.map ? mapped(script, point, name) : plain(script, point, name);
  return { ...found, name: found.name || ANONYMOUS };
}

const isTopLevel = ({ line, column }: Point, name: string): boolean =>
  line === 1 && column === 0 && (name === '' || name === 'Object.<anonymous>');

function plain(script: Script, point: Point, name: string): FoundFunction {
  const site = script.siteAt(point);
  const fn = isTopLevel(point, name) ? undefined : headAt(site);
  if (!fn) return { ...site, name };
  // V8 may make up a dotted name from the code around an anonymous function.
  return foundAt(
    site,
    fn,
    name === '' || (fn.name === '' && name.includes('.')) || fn.name.endsWith(`.${name}`)
      ? fn.name
      : name,
  );
}

/** A map may have a mapping just before the function's beginning, or just after it, or none until its body. */
function mapped(script: Script, point: Point, name: string): FoundFunction {
  const map = script.map!;
  const before = script.siteOf(map.before(point));
  if (isTopLevel(point, name)) return { ...wholeOf(script, before), name };
  const next = script.siteOf(map.after(point, 0));
  for (const site of [before, next]) {
    const fn = headAt(site);
    if (fn) return foundAt(site!, fn);
  }
  const inside = next ?? script.siteOf(map.after(point, LINES_OF_PREAMBLE));
  const around = inside && functionAt(inside);
  if (
    around?.resumes &&
    !isInHead(around, inside!.text!.offset) &&
    (!before || functionAt(before) === around)
  )
    return foundAt(inside!, around);
  // A test runner's wrapper, and that of CommonJS.
  if (!before && point.line === 1 && name === '') return { ...wholeOf(script), name };
  return { ...(before ?? script.ownSiteAt(point)), name: nameInMap(script, point, name) };
}

function wholeOf(script: Script, first?: Site): Site {
  const [only, other] = script.map!.sources;
  return (only && !other ? script.startOf(only) : first) ?? script.ownSiteAt(START);
}

/** A map names an identifier, which stands just before the parameters, or before their `=`. */
function nameInMap({ map }: Script, { line, column }: Point, name: string): string {
  const starts = name === '' ? [] : [column - name.length, column - name.length - 1];
  const mappings = starts.map((start) => map!.before({ line, column: start }));
  return mappings.find((it, i) => it?.generatedColumn === starts[i])?.name ?? name;
}
