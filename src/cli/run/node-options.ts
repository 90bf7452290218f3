/** `NODE_OPTIONS`, as `tickmark run` has Node load it into a program. */

/** As Node splits it: at spaces, but not within double quotes, where a backslash escapes. */
export function split(options = ''): string[] {
  return options.match(/(?:"(?:\\.|[^"\\])*"?|[^ "])+/gs) ?? [];
}

export const unquoted = (word: string): string =>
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
