/** SIGUSR1 ends a process that does not catch it. So all that can be known is found out before any is sent. */

import { readText } from '#platform/sources/files';
import { basename, resolve } from 'node:path';
import { shorten } from '../../format/text.js';
import { failure } from '../../input/errors.js';
import { isLauncher } from '../run/launchers.js';
import { hasSigusr1, linkOf, listenersBeside, statusOf, variableOf } from './linux.js';
import { isLoopback, type ProcessInfo } from './system.js';
import { isLinux, system } from './systems.js';

const DEFAULT_PORT = 9229;
const MOST_NAMED = 8;
/** What npm and pm2's daemon call themselves. */
const TITLE_OF_LAUNCHER = /^(npm|npx|pnpm|yarn|PM2 v[\d.]+:)( |$)/;
const LISTENS = /\.(on|once|addListener|prependListener)\(\s*['"`]SIGUSR1/;

const OBSTACLES: [flag: RegExp, reason: string][] = [
  [/--disable-sigusr1\b/, 'it was started with --disable-sigusr1'],
  [
    /--(experimental-)?permission\b/,
    "it runs under Node's permission model, which allows no inspector",
  ],
  [/--(report|heapsnapshot)-signal[= ]SIGUSR1\b/, 'one of its flags has taken SIGUSR1'],
  [
    /--inspect-publish-uid[= ](?!\S*http)/,
    'its inspector would not tell us its address, by --inspect-publish-uid',
  ],
  [/--inspect-(brk|wait)\b/, 'it was started for a debugger, and may be waiting for one'],
];

export interface Target extends ProcessInfo {
  /** The port that its inspector is to have, or 0 for any. */
  port: number;
}

export const refusal = (pid: number, reason: string): Error =>
  failure('ERR_TICKMARK_CANNOT_ATTACH', `cannot attach to ${pid}: ${reason}`);

const scriptOf = ({ words }: ProcessInfo): string | undefined =>
  words.slice(1).find((it) => !it.startsWith('-') && /\.[cm]?[jt]sx?$|\/bin\/|\/\.bin\//.test(it));

/** Arguments may be secrets, and code may come by `-e`. */
export const titleOf = (it: ProcessInfo): string =>
  shorten(
    basename(scriptOf(it) ?? '') ||
      (it.words.length === 1 ? it.words[0] : basename(it.words[0] ?? '')),
    40,
  );

const launches = (it: ProcessInfo): boolean =>
  TITLE_OF_LAUNCHER.test(it.words[0] ?? '') || isLauncher(resolve(scriptOf(it) ?? ''));

/** Those that can be recorded, as far as a glance tells. */
export const programsAmong = (all: ProcessInfo[]): ProcessInfo[] =>
  all.filter((it) => it.isNode && !launches(it) && it.pid !== process.pid);

function below(pid: number, all: ProcessInfo[]): ProcessInfo[] {
  return all
    .filter((it) => it.parent === pid && it.pid !== pid)
    .flatMap((it) => [it, ...below(it.pid, all)]);
}

/** Throws the reason, if the process is to be left untouched. */
export function targetOf(pid: number, all: ProcessInfo[]): Target {
  const found = all.find((it) => it.pid === pid);
  if (!found) throw refusal(pid, 'there is no such process');
  const own = process.geteuid?.();
  if (own && found.uid !== own)
    throw refusal(pid, "it is another user's. Run this as that user, or as root");
  if (isLinux && !linkOf(`${pid}/exe`))
    throw refusal(pid, 'the system does not let this user look at it. Try as root');
  if (!found.isNode || launches(found)) {
    const named = programsAmong(below(pid, all)).map((it) => `${it.pid} (${titleOf(it)})`);
    const others =
      named.length > 0
        ? `. The Node processes below it are ${named.slice(0, MOST_NAMED).join(', ')}`
        : '';
    if (others || !found.isNode)
      throw refusal(
        pid,
        `${titleOf(found)} is ${found.isNode ? 'a launcher' : 'not Node'}${others}`,
      );
  }
  const options = (isLinux && variableOf(pid, 'NODE_OPTIONS')) || '';
  const script = scriptOf(found);
  const flags =
    `${options} ${found.words.slice(1, (script && found.words.indexOf(script, 1)) || undefined).join(' ')}`.replaceAll(
      '_',
      '-',
    );
  const [, reason] = OBSTACLES.find(([flag]) => flag.test(flags)) ?? [];
  if (reason) throw refusal(pid, reason);
  const target = { ...found, ...addressIn(flags) };
  const isOpen = /--inspect(=|\s|$)/.test(flags);
  if (!isLoopback(target.host) && !isOpen)
    throw refusal(pid, `its inspector would listen on ${target.host}, where others could reach it`);
  if (isLinux) checkOnLinux(target);
  return target;
}

/** The last flag holds for each part. */
function addressIn(flags: string): { host: string; port: number } {
  let host = '127.0.0.1';
  let port = DEFAULT_PORT;
  for (const [, value] of flags.matchAll(/--(?:inspect=|(?:inspect|debug)-port[= ])"?([^\s"]+)/g)) {
    const [, itsHost, itsPort] = /^\d+$/.test(value)
      ? ['', '', value]
      : /^(.*?)(?::(\d+))?$/.exec(value)!;
    host = itsHost.replace(/^\[|\]$/g, '') || host;
    port = itsPort ? Number(itsPort) : port;
  }
  return { host, port };
}

function checkOnLinux(target: Target): void {
  const { pid, port } = target;
  if (/t/i.test(statusOf(pid, 'State'))) throw refusal(pid, 'it is stopped, or under a debugger');
  if (!hasSigusr1(pid, 'SigCgt'))
    throw refusal(pid, 'it does not catch SIGUSR1, which would end it');
  if (linkOf(`${pid}/ns/net`) !== linkOf('self/ns/net'))
    throw refusal(pid, 'it has a network of its own. Run this inside its container');
  const script = scriptOf(target);
  const text = script && readText(resolve(linkOf(`${pid}/cwd`), script));
  if (LISTENS.test(text ?? '') || /USR1$/i.test(variableOf(pid, 'AKUKU_SIGNAL') ?? ''))
    throw refusal(pid, 'it has taken SIGUSR1 for itself');
  const isTaken = listenersBeside(pid).some((it) => it.port === port);
  if (isTaken && !system.listenersOf(pid).some((it) => it.port === port))
    throw refusal(pid, `its inspector needs port ${port}, which another process has`);
}
