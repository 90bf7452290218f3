import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { endWithTest } from './child.js';
import { company } from './company.cjs';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const cli = join(root, 'dist/node/cli.cjs');
export const onWindows = process.platform === 'win32';

/** The environment, less whatever would change tickmark's behaviour. */
export const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(AKUKU|VITEST|DEBUG$|NO_COLOR$)/.test(name)),
);

if (company)
  cleanEnv.NODE_OPTIONS = `--require ${JSON.stringify(join(root, 'test/support/company.cjs'))}`;

/** A scratch directory that holds `files`, and in which the built package is installed. */
export function app(files = {}) {
  const dir = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'tickmark-test-')));
  onTestFinished(() => fs.rmSync(dir, { recursive: true, force: true }));
  const path = (name) => join(dir, name);
  const link = (name, target = join(root, 'node_modules', name)) =>
    fs.symlinkSync(target, path(`node_modules/${name}`), 'junction');
  const write = (name, content, mode?) => {
    fs.mkdirSync(dirname(path(name)), { recursive: true });
    fs.writeFileSync(path(name), content, { mode });
  };
  fs.mkdirSync(path('node_modules'));
  link('tickmark', root);
  for (const [name, content] of Object.entries(files)) write(name, content);

  const options = (env) => ({ cwd: dir, env: { ...cleanEnv, ...env } });
  const exec = (program, args, env?, input?) =>
    spawnSync(program, args, {
      ...options(env),
      input,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
      timeout: 300_000,
    });

  return {
    dir,
    path,
    link,
    write,
    exec,
    read: (name) => fs.readFileSync(path(name), 'utf8'),
    json: (name) => JSON.parse(fs.readFileSync(path(name), 'utf8')),
    list: (name = '.') =>
      fs
        .readdirSync(path(name))
        .filter((it) => it !== 'node_modules')
        .sort(),
    node: (args, env?, input?) => exec(process.execPath, args, env, input),
    tickmark: (args, env?, input?) => exec(process.execPath, [cli, ...args], env, input),

    /** Starts Node, and resolves once it has printed something. */
    async start(args, env?) {
      const child = spawn(process.execPath, args, options(env));
      const output = { stdout: '', stderr: '' };
      child.stdout.on('data', (data) => (output.stdout += data));
      child.stderr.on('data', (data) => (output.stderr += data));
      const ended = endWithTest(child).then(([status, signal]) => ({
        status,
        signal,
        ...output,
      }));
      await Promise.race([once(child.stdout, 'data'), ended]);
      return { child, ended, output };
    },
  };
}

/** Runs an ES module in a process of its own. */
export function run(source, env?, flags = []) {
  return app({ 'main.mjs': source }).node([...flags, 'main.mjs'], env);
}
