/** V8's samples tell which function a function called, but not on which line. Its text often does. */

import { isLibraryFile, packageOfFile, type Place } from '../platform/place.js';
import type { Call, SourceFunction } from './outline.js';
import type { Source } from './source.js';

/** V8 has no frames for these, and counts their time as the caller's. */
const COSTLY = ['JSON.stringify', 'JSON.parse', 'structuredClone'];
const REGEXP = 'RegExp: ';
const BUILT_IN = /^node:(?:internal\/)?(\w+)/;
const MATCHING = ['test', 'exec', 'match', 'matchAll', 'search', 'replace', 'replaceAll', 'split'];

/** Whether a call may be the one that is looked for. */
export type Sign = (call: Call) => boolean;

export const lastPart = (name: string): string => name.slice(name.lastIndexOf('.') + 1);

export function isCallOf(functions: string[]): Sign {
  const names = functions.filter(Boolean).map(lastPart);
  return ({ callee }) =>
    names.includes(callee.at(-1)!) ||
    (['call', 'apply'].includes(callee.at(-1)!) && names.includes(callee.at(-2)!));
}

export const isNoBuiltIn: Sign = ({ callee }) => !(callee[0] in globalThis);

export function costlyCallsOn(source: Source, line: number): string {
  const costly = source.outline?.calls.filter(({ callee }) => COSTLY.includes(callee.join('.')));
  const names = costly
    ?.filter(({ at }) => source.lineOf(at) === line)
    .map((it) => it.callee.join('.'));
  return COSTLY.filter((it) => names?.includes(it)).join(' and ');
}

/** A call goes by the callee's names, or by the variable that holds its package or pattern. The surest come first. */
export function signsOf({ name, file, line }: Place, nameInScript: string, source: Source): Sign[] {
  function uses(holds: (what: string) => boolean): Sign {
    const variables =
      source.outline?.declarations.filter((it) => it.holds && holds(it.holds)) ?? [];
    return ({ callee, args }) =>
      [callee[0] ?? '', ...args].some(
        (it) => holds(it) || variables.some(({ name }) => name === it),
      );
  }
  if (name.startsWith(REGEXP))
    return [uses((it) => it === `/${name.slice(REGEXP.length)}/`), isCallOf(MATCHING)];
  const byName = [name, nameInScript].map((it) => isCallOf([it]));
  // Node exports some functions under other names, as `crypto.sign` is `signOneShot`.
  const from = isLibraryFile(file) ? packageOfFile(file) : BUILT_IN.exec(file)?.[1];
  if (from) return [...byName, uses((it) => isOfPackage(it.replace(/^node:/, ''), from))];
  const hasName = file !== '' && /^[\w$#.]+$/.test(name);
  if (hasName) return [...byName, ({ args }) => args.includes(name), isDispatch(source)];
  // A callback stands in the call that it is passed to.
  const isHere = file !== '' && source.path.replaceAll('\\', '/').endsWith(file);
  return isHere ? [...byName, ({ at }) => source.lineOf(at) === line] : byName;
}

/** A call of whichever function was picked at run time, as in `routes[path]()`, or `route()` after `const route = …`. */
const isDispatch =
  ({ outline }: Source): Sign =>
  ({ callee, fn }) =>
    callee.at(-1) === '' ||
    (callee.length === 1 &&
      outline!.declarations.some((it) => it.name === callee[0] && it.fn === fn && !it.holds) &&
      !outline!.functions.some(({ name }) => name === callee[0]));

export const isOfPackage = (specifier: string, name: string): boolean =>
  specifier === name || specifier.startsWith(`${name}/`);

/**
 * The calls in a function, or at the top level, that have the first sign that any has. If they are several, those
 * are left out that are taken by the function's other callees.
 */
export function callsThatFit(
  source: Source,
  fn: SourceFunction | undefined,
  signs: Sign[],
  isTaken?: Sign,
): Call[] {
  const own = source.outline?.calls.filter((it) => it.fn === fn) ?? [];
  const found = own.filter(signs.find((sign) => own.some(sign)) ?? (() => false));
  const free = found.filter((it) => !isTaken?.(it));
  return free.length > 0 ? free : found;
}

/** The offset of the call, if just one line fits. */
export function findCall(
  source: Source,
  fn: SourceFunction | undefined,
  signs: Sign[],
  isTaken?: Sign,
): number | undefined {
  const found = callsThatFit(source, fn, signs, isTaken);
  return new Set(found.map(({ at }) => source.lineOf(at))).size === 1 ? found[0].at : undefined;
}
