/** Processes as `/proc` has them. */

import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { constants, endianness } from 'node:os';
import { isNodeFile, type Listener, type ProcessInfo, type System } from './system.js';

const LISTENING = '0A';

/** A process may end at any moment, or be another user's. */
function orElse<Value>(read: () => Value, otherwise: Value): Value {
  try {
    return read();
  } catch {
    return otherwise;
  }
}

const textOf = (path: string): string => orElse(() => readFileSync(`/proc/${path}`, 'utf8'), '');
const namesIn = (path: string): string[] => orElse(() => readdirSync(`/proc/${path}`), []);
export const linkOf = (path: string): string => orElse(() => readlinkSync(`/proc/${path}`), '');

/** `task` is a pid, or the path of a thread. The first word of one line of its status. */
export const statusOf = (task: number | string, field: string): string =>
  new RegExp(`^${field}:\\s*(\\S+)`, 'm').exec(textOf(`${task}/status`))?.[1] ?? '';

export const hasSigusr1 = (task: number | string, set: 'SigCgt' | 'SigBlk'): boolean =>
  ((BigInt(`0x0${statusOf(task, set)}`) >> BigInt(constants.signals.SIGUSR1 - 1)) & 1n) === 1n;

/** As it was when the process began. */
export const variableOf = (pid: number, name: string): string | undefined =>
  textOf(`${pid}/environ`)
    .split('\0')
    .find((it) => it.startsWith(`${name}=`))
    ?.slice(name.length + 1);

/** How often the thread has woken that Node keeps for SIGUSR1. It is the one that has all signals blocked. */
export const wakingsForSignal = (pid: number): number =>
  namesIn(`${pid}/task`)
    .map((it) => `${pid}/task/${it}`)
    .filter((task) => statusOf(task, 'SigBlk').startsWith('ffff'))
    .reduce((sum, task) => sum + Number(statusOf(task, 'voluntary_ctxt_switches')), 0);

export function processOf(pid: number): ProcessInfo | undefined {
  // A thread has a directory too.
  if (Number(statusOf(pid, 'Tgid')) !== pid || statusOf(pid, 'State') === 'Z') return undefined;
  const file = linkOf(`${pid}/exe`);
  return {
    pid,
    parent: Number(statusOf(pid, 'PPid')),
    uid: Number(/^Uid:\s*\d+\s*(\d+)/m.exec(textOf(`${pid}/status`))?.[1]),
    words: textOf(`${pid}/cmdline`).split('\0').filter(Boolean),
    isNode: isNodeFile(file),
  };
}

/** The kernel writes an address as words of four bytes, each in the machine's order. */
function hostOf(hex: string): string {
  const bytes = Buffer.from(hex, 'hex');
  if (endianness() === 'LE') bytes.swap32();
  if (bytes.length === 4) return bytes.join('.');
  const text = bytes.toString('hex');
  if (text.startsWith(`${'0'.repeat(20)}ffff`)) return bytes.subarray(12).join('.');
  return /^0*1?$/.test(text) ? `::${Number(text) || ''}` : text.match(/..../g)!.join(':');
}

/** All in the process's network namespace, with the inode of each socket. */
export const listenersBeside = (pid: number): (Listener & { inode: string })[] =>
  ['tcp', 'tcp6']
    .flatMap((table) => textOf(`${pid}/net/${table}`).split('\n'))
    .map((line) => line.trim().split(/\s+/))
    .filter((row) => row[3] === LISTENING)
    .map((row) => {
      const [host, port] = row[1].split(':');
      return { host: hostOf(host), port: parseInt(port, 16), inode: row[9] };
    });

export const linux: System = {
  processes: () => namesIn('').flatMap((name) => (Number(name) && processOf(Number(name))) || []),
  listenersOf(pid) {
    const listeners = listenersBeside(pid);
    const own = new Set(namesIn(`${pid}/fd`).map((fd) => linkOf(`${pid}/fd/${fd}`)));
    return listeners.flatMap(({ inode, ...it }) => (own.has(`socket:[${inode}]`) ? it : []));
  },
};
