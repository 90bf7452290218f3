import { cpSync, existsSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, inject, test } from 'vitest';
import { app, root } from '../support/app.js';
import { isRelease } from '../support/matrix.js';
import { installed } from './programs.js';

const { exports, version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const ENTRIES = Object.keys(exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => `tickmark${path.slice(1)}`);

const USE = `
  const stop: () => void = akuku('db').start();
  const length: number = main.timer.time('x')('text').length;
  const bench = new runner.Bench().add('task', () => length);
  bench.addEventListener('cycle', ({ task }) => task?.name);
  // @ts-expect-error: a name is a string.
  main.timer.time(1);
  new BlockTimer().start('a').stop('a');`;

const FILES = {
  'package.json': '{ "private": true }',
  'load.mjs': `import { createRequire } from 'node:module';
    const require = createRequire(import.meta.url);
    for (const entry of ${JSON.stringify(ENTRIES)}) {
      const [imported, required] = [await import(entry), require(entry)];
      const names = typeof required === 'function' ? [] : Object.keys(required);
      const same = names.length ? names.every((it) => imported[it] === required[it]) : imported.default === required;
      if (same) console.log(entry);
    }`,
  'use.mts': `${ENTRIES.map((entry, i) => `import * as _${i} from '${entry}';`).join('\n')}
    import * as main from 'tickmark';
    import * as runner from 'tickmark/bench';
    import akuku from 'tickmark/akuku';
    import BlockTimer from 'tickmark/block-timer'; ${USE}`,
  'use.cts': `${ENTRIES.map((entry, i) => `import _${i} = require('${entry}');`).join('\n')}
    import main = require('tickmark');
    import runner = require('tickmark/bench');
    import akuku = require('tickmark/akuku');
    import BlockTimer = require('tickmark/block-timer'); ${USE}`,
};

function emptyProject(files) {
  const project = app(files);
  rmSync(project.path('node_modules'), { recursive: true });
  const must = (program, ...args) => {
    const { status, stdout, stderr } = project.exec(program, args);
    expect(status, `${program} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
    return stdout;
  };
  return { ...project, must };
}

/** What a clone would hold, if the working tree were committed. */
function freshClone() {
  const clone = emptyProject();
  const files = clone.must('git', '-C', root, 'ls-files', '-co', '--exclude-standard').split('\n');
  for (const file of files)
    if (file && existsSync(join(root, file))) cpSync(join(root, file), clone.path(file));
  return clone;
}

function expectInstallable(source) {
  const { must } = emptyProject(FILES);
  // The SDK is the optional peer, whose types `tickmark/otel` uses.
  must('npm', 'install', '--no-audit', '--prefer-offline', source, '@opentelemetry/sdk-metrics@2');
  expect(must('node', 'load.mjs').trim().split('\n')).toEqual(ENTRIES);
  expect(must('npx', '--no', '--', 'tickmark', '--version')).toBe(`${version}\n`);
  // The newest, and the oldest that the README promises.
  for (const modules of [join(root, 'node_modules'), installed]) {
    const flags = ['--noEmit', '--strict', '--module', 'node16'];
    must('node', join(modules, 'typescript/bin/tsc'), ...flags, 'use.mts', 'use.cts');
  }
}

test('the tarball installs', () => expectInstallable(inject('tarball')));

// The test below installs the dependencies of a clone from its lockfile, so this one borrows them.
test.runIf(isRelease)('a fresh clone starts, and can be linked', () => {
  const { exec, must, path } = freshClone();
  symlinkSync(join(root, 'node_modules'), path('node_modules'), 'junction');
  expect(must('npm', 'start')).toMatch(/^\d\. GET \/orders\/:id waits 30 times/m);
  // As the README has it, but with npm's global directory in the scratch one.
  const prefix = { npm_config_prefix: path('global') };
  const user = emptyProject({ 'package.json': '{}' });
  expect(exec('npm', ['link'], prefix).status).toBe(0);
  expect(user.exec('npm', ['link', 'tickmark'], prefix).status).toBe(0);
  expect(user.must('npx', '--no', '--', 'tickmark', '--version')).toBe(`${version}\n`);
});

test.runIf(isRelease)('it installs from a git URL', { timeout: 600_000 }, () => {
  const { must, dir } = freshClone();
  must('git', 'init');
  must('git', 'add', '.');
  must('git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '-m', 'test');
  expectInstallable(`git+${pathToFileURL(dir)}`);
});
