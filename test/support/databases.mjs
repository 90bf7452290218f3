// Debian's PostgreSQL and Redis on loopback, for the system tests and the benchmark.

import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const POSTGRES = '/usr/lib/postgresql';

export const hasDatabases = () => existsSync(POSTGRES) && existsSync('/usr/bin/redis-server');

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Resolves, once the server has printed `ready`, to a function that stops it. */
async function serve(program, args, options, ready) {
  const child = spawn(program, args, options);
  const ended = once(child, 'exit');
  let output = '';
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (data) => (output += data).includes(ready) && resolve());
    ended.then(() => reject(new Error(`${program} has ended: ${output}`)));
  });
  return async () => {
    child.kill();
    await ended;
    rmSync(options.cwd, { recursive: true });
  };
}

/** It takes connections with and without TLS. */
export async function startPostgres() {
  const bin = join(POSTGRES, readdirSync(POSTGRES).at(-1), 'bin');
  const cwd = mkdtempSync(join(tmpdir(), 'tickmark-postgres-'));
  // It refuses to run as root.
  const idOf = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  const user = process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
  if (user) chownSync(cwd, user.uid, user.gid);
  const options = { cwd, ...user, env: { ...process.env, LC_ALL: 'C' }, stdio: 'pipe' };
  execFileSync(join(bin, 'initdb'), ['-D', 'data', '-U', 'test', '-A', 'trust', '-N'], options);
  const request = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost';
  const files = '-keyout data/server.key -out data/server.crt';
  execFileSync('openssl', `${request} ${files}`.split(' '), options);
  const port = await freePort();
  const args = ['-D', 'data', '-h', '127.0.0.1', '-p', String(port), '-k', cwd, '-F', '-l'];
  return {
    port,
    url: `postgres://test@127.0.0.1:${port}/postgres`,
    stop: await serve(join(bin, 'postgres'), args, options, 'ready to accept'),
  };
}

export async function startRedis() {
  const cwd = mkdtempSync(join(tmpdir(), 'tickmark-redis-'));
  const port = await freePort();
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--save', ''];
  return { port, stop: await serve('redis-server', args, { cwd }, 'Ready to accept') };
}
