// `tickmark run -- npm test` reports the spans of every test file, whatever runs them.

import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { rowsOf } from '../profile/profiles.js';
import { app, cli, root } from '../support/app.js';
import { isRelease, NODES } from '../support/matrix.js';
import { installed, program } from './programs.js';

const NAMES = ['a', 'b', 'c'];

const BODY = (name) => `
  test('${name}', () => {
    const health = monitor();
    timer.time('${name}')();
    timer.time('all')();
    health.stop();
    dump();
  });`;

const commonJs =
  (first = '') =>
  (name) =>
    `${first} const { dump, monitor, timer } = require('tickmark'); ${BODY(name)}`;
const esModule = (name) =>
  `import { test } from 'vitest'; import { dump, monitor, timer } from 'tickmark'; ${BODY(name)}`;

const JEST = [join(installed, 'jest/bin/jest.js'), '--no-cache', '--transform={}'];
const JSDOM = `--env=${join(installed, 'jest-environment-jsdom')}`;
const VITEST = [join(root, 'node_modules/vitest/vitest.mjs'), 'run'];

/** Jest gives its workers half a second to end. */
export const WITH_DEADLINE = [
  ['Jest, in several', [...JEST, '--maxWorkers=2'], commonJs()],
  ['Jest, in threads', [...JEST, '--maxWorkers=2', '--workerThreads'], commonJs()],
];

export const RUNNERS = [
  ['Jest, in one process', [...JEST, '--runInBand', '--detectOpenHandles'], commonJs()],
  [
    'Jest, under jsdom and fake timers',
    [...JEST, '--runInBand', JSDOM],
    commonJs('jest.useFakeTimers();'),
  ],
  ...['threads', 'forks', 'vmThreads'].map((pool) => [
    `Vitest's ${pool}`,
    [...VITEST, '--pool', pool],
    esModule,
  ]),
  ["Node's own", ['--test'], commonJs("const { test } = require('node:test');")],
];

export const testUnder = (runners) =>
  describe.each([...(isRelease ? NODES.map((it) => [it]) : []), ['this Node', '--cpu', '--http']])(
    'on %s %s',
    (which, ...probes) => {
      test.for(runners)('%s', ([, args, source], { skip }) => {
        const node = which === 'this Node' ? process.execPath : program('node', skip);
        const extension = source === esModule ? 'mjs' : 'js';
        const files = NAMES.map((name) => [`${name}.test.${extension}`, source(name)]);
        const project = app({ 'package.json': '{}', ...Object.fromEntries(files) });
        project.link('vitest');
        const flags = [...probes, '--out', 'all.json', '--trace', 'trace.json'];
        const { status, stderr } = project.exec(node, [cli, 'run', ...flags, '--', node, ...args]);
        expect(status, stderr).toBe(0);
        expect(stderr).not.toMatch(/no final profile|open handle|failed to exit|Warning/);

        const expected = { a: 1, b: 1, c: 1, all: 3 };
        const counts = (rows) =>
          Object.fromEntries(
            rows.flatMap(({ scope, name, cnt }) => (scope === 'app' ? [[name, cnt]] : [])),
          );
        expect(counts(rowsOf(project.json('all.json')))).toEqual(expected);
        const nodes = project.json('all.json').tree?.nodes ?? [];
        expect(counts(nodes.map((it) => ({ ...it, cnt: it.calls })))).toEqual(
          probes.length > 0 ? expected : {},
        );
        expect(
          counts(JSON.parse(project.tickmark(['report', 'trace.json', '-f', 'json']).stdout)),
        ).toEqual(expected);
      });
    },
  );
