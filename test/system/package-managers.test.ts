// `run` works from inside and from outside each package manager's scripts, with the packed library.

import { execSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { app, cleanEnv, cli } from '../support/app.js';
import { installed } from './programs.js';

const FILES = {
  'own.cjs': 'globalThis.preloads = (globalThis.preloads ?? 0) + 1;',
  'app.cjs': `function hot() { for (const end = Date.now() + 100; Date.now() < end; ); }
    hot(), require('tickmark').timer.count('starts'), console.log('preloads:', globalThis.preloads);`,
};

/** A project with a preload of its own, which has installed the tarball. */
function projectOf(manager, more = {}) {
  const manifest = {
    name: 'shop',
    private: true,
    scripts: { start: 'node app.cjs' },
    dependencies: { tickmark: `file:${inject('tarball')}` },
    ...more,
  };
  const place = app({ ...FILES, 'package.json': JSON.stringify(manifest) });
  rmSync(place.path('node_modules'), { recursive: true });
  const env = {
    PATH: [join(installed, '.bin'), cleanEnv.PATH].join(delimiter),
    NODE_OPTIONS: `--require ${place.path('own.cjs')}`,
    TURBO_TELEMETRY_DISABLED: '1',
    TURBO_NO_UPDATE_NOTIFIER: '1',
    YARN_ENABLE_TELEMETRY: '0',
    YARN_ENABLE_IMMUTABLE_INSTALLS: '0',
    YARN_GLOBAL_FOLDER: place.path('.yarn/global'),
    YARN_NPM_REGISTRY_SERVER: execSync('npm config get registry').toString().trim(),
  };
  function must(...command) {
    const { status, stdout, stderr } = place.exec(command[0], command.slice(1), env);
    expect(status, `${command.join(' ')}\n${stdout}${stderr}`).toBe(0);
    return stdout + stderr;
  }
  must(manager, 'install');
  return { ...place, must };
}

function expectRecorded({ json }, output) {
  expect(output).toMatch(/preloads: 1\n[^]*starts +1\n[^]*hot .*app\.cjs:1/);
  // No process of the package manager's is in it. Yarn's loader is a second thread of the program's.
  const processes = json('p.json').sources.filter(({ thread }) => thread === 0);
  expect(processes.map(({ title }) => title)).toEqual(['app.cjs']);
}

const RUN = ['run', '--cpu', '--out', 'p.json', '--'];

test.each([
  ['npm', ['npx', '--no', 'tickmark']],
  ['pnpm', ['pnpm', 'exec', 'tickmark']],
  ['yarn', ['yarn', 'tickmark']],
])('%s', (manager, tickmark) => {
  const project = projectOf(manager);
  // Yarn's default is Plug'n'Play, which leaves the packages in their archives.
  expect(project.list().includes('.pnp.cjs')).toBe(manager === 'yarn');
  for (const command of [
    [...tickmark, ...RUN, 'node', 'app.cjs'],
    [...tickmark, ...RUN, manager, 'start'],
    [process.execPath, cli, ...RUN, manager, 'start'],
  ])
    expectRecorded(project, project.must(...command));
});

test("Turborepo keeps the program's preload, and records once it may pass on our variables", () => {
  const project = projectOf('npm', { packageManager: 'npm@10.0.0' });
  project.write('turbo.json', JSON.stringify({ tasks: { start: { cache: false } } }));
  const turbo = (...flags) =>
    project.must('npx', '--no', 'tickmark', ...RUN, 'turbo', 'run', 'start', ...flags);
  expect(turbo()).toMatch(/preloads: 1\n[^]*nothing was recorded.*--env-mode=loose/);
  expectRecorded(project, turbo('--env-mode=loose'));
});
