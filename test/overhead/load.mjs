// Puts load on server.mjs and app-server.mjs. It needs Linux, two cores, `taskset` and `wrk`.

import { execFile, execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const ROUND_SECONDS = 4;
const CLI = fileURLToPath(new URL('../../dist/node/cli.cjs', import.meta.url));

/** Has this process, and what it starts from now on, run on the core that the servers do not have. */
export const leaveServersCore = () => execFileSync('taskset', ['-apc', '1', String(process.pid)]);

async function sendRequests({ port }, seconds) {
  const args = ['-t1', '-c32', `-d${seconds}s`, `http://127.0.0.1:${port}/items?user=ada`];
  const { stdout } = await promisify(execFile)('wrk', args);
  return Number(/(\d+) requests in/.exec(stdout)[1]);
}

/** `run` are the flags of `tickmark run`, if the server is to run under that. */
export async function startServer({ library = 'tickmark', env = {}, run }, file = 'server.mjs') {
  const launcher = run ? [process.execPath, CLI, 'run', ...run, '--'] : [];
  const child = fork(new URL(file, import.meta.url), [library], {
    execPath: 'taskset',
    execArgv: ['-c', '0', ...launcher, process.execPath, '--expose-gc'],
    env: { PATH: process.env.PATH, ...env },
    stdio: ['ignore', 'ignore', run ? 'ignore' : 'inherit', 'ipc'],
  });
  const ended = once(child, 'exit');
  const [{ port, pid }] = await Promise.race([once(child, 'message'), ended]);
  if (!port) throw new Error('the server has ended');
  const nanoseconds = () =>
    readdirSync(`/proc/${pid}/task`).reduce(
      (sum, task) => sum + parseInt(readFileSync(`/proc/${pid}/task/${task}/schedstat`)),
      0,
    );
  return {
    pid,
    /** Returns how many requests it answered, and the processor time of all of its threads. */
    async load(seconds, drive = sendRequests) {
      const before = nanoseconds();
      return { count: await drive({ port, pid }, seconds), time: nanoseconds() - before };
    },
    /** server.mjs answers with its memory. */
    async ask() {
      child.send('');
      return (await once(child, 'message'))[0];
    },
    async stop() {
      child.disconnect();
      await ended;
    },
  };
}

/**
 * The processor time of a request, over that in a server with tickmark off. The two share one core and take load
 * at the same time, so the host's noise falls on both alike. A setting with `saves` gets a directory in `AKUKU_OUT`,
 * and its `meanwhile` is called with its server's pid during the warm-up.
 */
export async function sideBySide(
  setting,
  { file, drive, common = {}, warmUp = 12, rounds = 3 } = {},
) {
  leaveServersCore();
  const out = mkdtempSync(join(tmpdir(), 'tickmark-bench-'));
  const env = { ...common, ...setting.env, ...(setting.saves && { AKUKU_OUT: out }) };
  const servers = [await startServer({ env: common }, file)];
  servers.push(await startServer({ ...setting, env }, file));
  const load = (seconds) => Promise.all(servers.map((it) => it.load(seconds, drive)));
  await Promise.all([load(warmUp), setting.meanwhile?.(servers[1].pid)]);
  const results = [];
  while (results.length < rounds) results.push(await load(ROUND_SECONDS));
  await Promise.all(servers.map((it) => it.stop()));
  rmSync(out, { recursive: true });

  const sum = (some, side, key) => some.reduce((total, it) => total + it[side][key], 0);
  const cost = (some, side) => sum(some, side, 'time') / sum(some, side, 'count');
  const ratios = results.map((it) => cost([it], 1) / cost([it], 0));
  const range = [Math.min(...ratios), Math.max(...ratios)].map((it) => it.toFixed(2)).join(' to ');
  return {
    // Not the median of the rounds, which would leave out the one with the periodic save.
    value: cost(results, 1) / cost(results, 0),
    detail: `rounds from ${range}; against ${(cost(results, 0) / 1000).toFixed(0)} µs`,
  };
}
