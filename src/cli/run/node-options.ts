/** `NODE_OPTIONS`, as `tickmark run` has Node load it into a program. */

import { dirname, resolve } from 'node:path';

/** As Node splits it: at spaces, but not within double quotes, where a backslash escapes. */
function split(options = ''): string[] {
  return options.match(/(?:"(?:\\.|[^"\\])*"?|[^ "])+/gs) ?? [];
}

const unquoted = (word: string): string =>
  word.replace(/"((?:\\.|[^"\\])*)"?/gs, (_, inside: string) => inside.replace(/\\(.)/gs, '$1'));

/** An option, with the word after it if that is a preload's path. */
interface Option {
  text: string;
  preload: string | undefined;
}

function optionsIn(options: string | undefined): Option[] {
  const words = split(options);
  const found: Option[] = [];
  while (words.length > 0) {
    const text = words.shift()!;
    const [flag, value] = unquoted(text).split(/=(.*)/s);
    if (flag !== '--require' && flag !== '-r') found.push({ text, preload: undefined });
    else if (value !== undefined || words.length === 0) found.push({ text, preload: value });
    else found.push({ text: `${text} ${words[0]}`, preload: unquoted(words.shift()!) });
  }
  return found;
}

const textOf = (options: Option[]): string => options.map(({ text }) => text).join(' ');

export const preloadsIn = (options: string): Option[] =>
  optionsIn(options).filter(({ preload }) => preload !== undefined);

/** Our preload comes last, as Yarn's has to run before a file in one of its archives can be read. */
export function withPreload(options: string | undefined, ours: string): string {
  const required = `--require "${ours.replace(/["\\]/g, '\\$&')}"`;
  return `${withoutPreload(options, ours)} ${required}`.trimStart();
}

/** The other options stay as they are written. */
export const withoutPreload = (options: string | undefined, ours: string): string =>
  textOf(optionsIn(options).filter(({ preload }) => preload !== ours));

/** `options`, with the preloads of `others` in the place of its own. */
export const withPreloadsOf = (others: string, options: string): string =>
  textOf([...preloadsIn(others), ...optionsIn(options).filter((it) => it.preload === undefined)]);

/** Whether a command runs Node under a permission model that would stop it at loading `ours`. */
export function isDenied(command: string[], options: string | undefined, ours: string): boolean {
  // Most commands get no further, and so leave the program's `RegExp.$1` alone.
  if (!`${command} ${options}`.includes('-permission')) return false;
  // A word may be a whole command for a shell.
  const words = [...command, ...[...command, options].flatMap(split).map(unquoted)];
  if (!words.some((word) => /^--(experimental-)?permission$/.test(word))) return false;
  const allowed = words.flatMap((word, i) => {
    const [, value = words[i + 1]] = /^--allow-fs-read(?:=(.*))?$/s.exec(word) ?? [word, ''];
    return value ? value.replaceAll("'", '').split(',') : [];
  });
  const covers = (path: string): boolean =>
    path === '*' || dirname(ours).startsWith(resolve(path.replace(/\*$/, '')));
  return !allowed.some(covers);
}

export const howToAllow = (ours: string, scratch: string): string =>
  'the permission model does not let the program load tickmark. ' +
  `Give it --allow-fs-read=${resolve(ours, '../../..')} --allow-fs-read=${scratch} --allow-fs-write=${scratch}`;
