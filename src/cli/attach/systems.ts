/** Processes as the tools of macOS and Windows print them. */

import { spawnSync } from 'node:child_process';
import { linux } from './linux.js';
import { isNodeFile, type Listener, type System } from './system.js';

const linesOf = (program: string, ...args: string[]): string[] =>
  (spawnSync(program, args, { encoding: 'utf8', maxBuffer: 2 ** 26 }).stdout ?? '').split(/\r?\n/);

function listenerAt(address: string): Listener {
  const colon = address.lastIndexOf(':');
  const host = address.slice(0, colon).replace(/^\[|\]$/g, '');
  return { host: host === '*' ? '0.0.0.0' : host, port: Number(address.slice(colon + 1)) };
}

export const posix: System = {
  processes() {
    const rowsOf = (columns: string): string[][] =>
      linesOf('ps', '-A', '-ww', '-o', columns).map((line) => line.trim().split(/\s+/));
    // The name of its file, whatever title it has taken.
    const files = new Map(rowsOf('pid=,ucomm=').map(([pid, file]) => [pid, file]));
    return rowsOf('pid=,ppid=,uid=,args=')
      .filter(([pid]) => files.get(pid))
      .map(([pid, parent, uid, ...words]) => ({
        ...{ pid: Number(pid), parent: Number(parent), uid: Number(uid), words },
        isNode: isNodeFile(files.get(pid)!),
      }));
  },
  listenersOf: (pid) =>
    linesOf('lsof', '-nP', '-a', '-p', String(pid), '-iTCP', '-sTCP:LISTEN', '-Fn').flatMap(
      (line) => (line.startsWith('n') ? listenerAt(line.slice(1)) : []),
    ),
};

const LIST = `Get-CimInstance Win32_Process | % { "$($_.ProcessId) $($_.ParentProcessId) $($_.Name -replace ' ', '_') $($_.CommandLine)" }`;

const windows: System = {
  processes: () =>
    linesOf('powershell', '-NoProfile', '-Command', LIST)
      .map((line) => line.split(' '))
      .filter(([, parent]) => parent)
      .map(([pid, parent, file, ...words]) => ({
        ...{ pid: Number(pid), parent: Number(parent), uid: undefined, words },
        isNode: isNodeFile(file),
      })),
  // The state is in the user's language, but only a listener has no peer's port.
  listenersOf: (pid) =>
    linesOf('netstat', '-ano')
      .map((line) => line.trim().split(/\s+/))
      .filter((row) => row[0] === 'TCP' && row[2].endsWith(':0') && Number(row.at(-1)) === pid)
      .map((row) => listenerAt(row[1])),
};

export const isLinux = process.platform === 'linux';

export const system: System = isLinux ? linux : process.platform === 'win32' ? windows : posix;
