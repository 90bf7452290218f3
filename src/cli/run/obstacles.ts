/** The commands that our preload would harm, and that so run without it. */

import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { split, unquoted, withoutPreload } from './node-options.js';

const DEFAULT_CONFIG = 'node.config.json';

/**
 * `permission`: Node's permission model would stop the program at a preload that it may not read.
 * `config`: Node ignores the `nodeOptions` of a config file once `NODE_OPTIONS` is set.
 */
export type Obstacle = 'permission' | 'config';

interface Config {
  permission?: Record<string, unknown>;
  nodeOptions?: Record<string, unknown>;
}

/** For a command that starts in `cwd`, with these `NODE_OPTIONS`. */
export function obstacleTo(
  ours: string,
  command: string[],
  options: string | undefined,
  cwd = '',
): Obstacle | undefined {
  // Most commands get no further, and so leave the program's `RegExp.$1` alone.
  if (!['-permission', '-config-file'].some((it) => `${command} ${options}`.includes(it)))
    return undefined;
  // A word may be a whole command for a shell.
  const words = [...command, ...[...command, options].flatMap(split).map(unquoted)];
  const configs = configFilesIn(words).map((it) => readConfig(resolve(cwd, it)));
  if (isDenied(ours, [...words, ...configs.flatMap(permissionFlagsOf)], cwd)) return 'permission';
  const hasOptions = configs.some(({ nodeOptions }) => Object.keys(Object(nodeOptions)).length > 0);
  return hasOptions && withoutPreload(options, ours) === '' ? 'config' : undefined;
}

function isDenied(ours: string, words: string[], cwd: string): boolean {
  if (!words.some((word) => /^--(experimental-)?permission$/.test(word))) return false;
  const allowed = valuesOf(words, /^--allow-fs-read$/).flatMap((value) => value.split(','));
  const covers = (path: string): boolean =>
    path === '*' || dirname(ours).startsWith(resolve(cwd, path.replace(/\*$/, '')));
  return !allowed.some(covers);
}

function valuesOf(words: string[], wanted: RegExp): string[] {
  return words.flatMap((word, at) => {
    const [flag, value = words[at + 1]] = word.split(/=(.*)/s);
    return wanted.test(flag) && value ? value.replaceAll("'", '') : [];
  });
}

/** Without a value of its own, either flag means the default file. Before Node 26, one takes the next word. */
function configFilesIn(words: string[]): string[] {
  const FLAG = /^--(experimental-)?(default-)?config-file$/;
  return [...valuesOf(words, FLAG), ...(words.some((it) => FLAG.test(it)) ? [DEFAULT_CONFIG] : [])];
}

function readConfig(path: string): Config {
  try {
    return Object(JSON.parse(readFileSync(path, 'utf8')));
  } catch {
    return {}; // Node will say what is wrong with the file.
  }
}

function permissionFlagsOf({ permission }: Config): string[] {
  const readable = [permission?.['allow-fs-read'] ?? []].flat();
  return permission ? ['--permission', ...readable.map((it) => `--allow-fs-read=${it}`)] : [];
}

export function howToPass(obstacle: Obstacle, ours: string, scratch: string): string {
  if (obstacle === 'config')
    return 'NODE_OPTIONS would make Node ignore the nodeOptions of the config file. Add "require": ["tickmark"] to those';
  return (
    'the permission model does not let the program load tickmark. ' +
    `Give it --allow-fs-read=${resolve(ours, '../../..')} --allow-fs-read=${scratch} --allow-fs-write=${scratch}`
  );
}
