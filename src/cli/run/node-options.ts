/** `NODE_OPTIONS`, as `tickmark run` has Node load it into a program. */

import { dirname, resolve } from 'node:path';

/** The program's own preloads, as JSON. Ours loads them, as Next.js breaks on a second `--require`. */
const PRELOADS = 'AKUKU_PRELOADS';

/** As Node splits it: at spaces, but not within double quotes, where a backslash escapes. */
function split(options = ''): string[] {
  return options.match(/(?:"(?:\\.|[^"\\])*"?|[^ "])+/gs) ?? [];
}

const unquoted = (word: string): string =>
  word.replace(/"((?:\\.|[^"\\])*)"?/gs, (_, inside: string) => inside.replace(/\\(.)/gs, '$1'));

const required = (path: string): string => `--require "${path.replace(/["\\]/g, '\\$&')}"`;

export const preloadsOf = (env: NodeJS.ProcessEnv): string[] => JSON.parse(env[PRELOADS] || '[]');

/** The program's preloads, also those that `ours` stands for, and the other words. */
function parse(env: NodeJS.ProcessEnv, ours: string): { theirs: string[]; others: string[] } {
  const preloads: string[] = [];
  const others: string[] = [];
  const words = split(env.NODE_OPTIONS);
  for (let i = 0; i < words.length; i++) {
    const word = unquoted(words[i]);
    if (word.startsWith('--require=')) preloads.push(word.slice('--require='.length));
    else if (['-r', '--require'].includes(word) && i + 1 < words.length)
      preloads.push(unquoted(words[++i]));
    else others.push(words[i]);
  }
  return { theirs: preloads.flatMap((it) => (it === ours ? preloadsOf(env) : it)), others };
}

/** The variables that make `ours` the one preload. */
export function withPreload(env: NodeJS.ProcessEnv, ours: string): NodeJS.ProcessEnv {
  const { theirs, others } = parse(env, ours);
  return {
    NODE_OPTIONS: [...others, required(ours)].join(' '),
    [PRELOADS]: theirs.length > 0 ? JSON.stringify(theirs) : undefined,
  };
}

/** `NODE_OPTIONS` as it would be without `ours`. */
export function withoutPreload(env: NodeJS.ProcessEnv, ours: string): string {
  const { theirs, others } = parse(env, ours);
  return [...others, ...theirs.map(required)].join(' ');
}

/** Whether a command runs Node under a permission model that would stop it at loading `ours`. */
export function isDenied(command: string[], env: NodeJS.ProcessEnv, ours: string): boolean {
  // A word may be a whole command for a shell.
  const words = [...command, ...[...command, env.NODE_OPTIONS].flatMap(split).map(unquoted)];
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
