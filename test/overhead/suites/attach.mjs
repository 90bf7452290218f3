// What `tickmark attach` costs a process, and what is left of that afterwards. It needs Linux.

import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { sideBySide } from '../load.mjs';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const ATTACHMENTS = 100;

const attach = (pid, length) =>
  promisify(execFile)(process.execPath, [
    pathOf('../../../dist/node/cli.cjs'),
    'attach',
    String(pid),
    '--for',
    length,
    '-o',
    '/dev/null',
  ]);

async function inTarget(kind, work) {
  const execArgv = ['--expose-gc', '--inspect-port=0'];
  const child = fork(pathOf('../attached.cjs'), [kind], {
    execArgv,
    env: {},
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const ask = async () => (child.send(''), (await once(child, 'message'))[0]);
  await once(child, 'message');
  return work(child.pid, ask).finally(() => child.kill());
}

const longestPause = (kind) =>
  inTarget(kind, async (pid, ask) => {
    await ask();
    await attach(pid, '2s');
    const { longest, heap } = await ask();
    return { value: longest, detail: `${(heap / 1e6).toFixed(0)} MB of heap` };
  });

export const cases = [
  {
    name: 'a request, after attach has left',
    unit: '× off',
    atMost: 1.02,
    run: () =>
      sideBySide(
        { env: { NODE_OPTIONS: '--inspect-port=0' }, meanwhile: (pid) => attach(pid, '3s') },
        { file: 'app-server.mjs' },
      ),
  },
  {
    name: `growth of the heap over ${ATTACHMENTS} attachments`,
    unit: 'MB',
    atMost: 1,
    tellsDetail: true,
    run: () =>
      inTarget('small', async (pid, ask) => {
        const after = async (count) => {
          for (let i = 0; i < count; i++) await attach(pid, '100ms');
          await sleep(500);
          return ask();
        };
        const [first, last] = [await after(5), await after(ATTACHMENTS)];
        const grown = (key) => (last[key] - first[key]) / 1e6;
        return { value: grown('heap'), detail: `resident: ${grown('rss').toFixed(0)} MB` };
      }),
  },
  ...['small', 'large'].map((kind) => ({
    name: `the longest pause, in a ${kind} program`,
    unit: 'ms',
    tellsDetail: true,
    run: () => longestPause(kind),
  })),
];
