import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { app, cli } from '../../support/app.js';
import { NODES } from '../../support/matrix.js';
import { installed, program } from '../programs.js';
import { testUnder, WITH_DEADLINE } from '../test-runners.js';

testUnder(WITH_DEADLINE);

/** Babel adds lines above these, so only its map gives the right ones. */
const SLOW = `exports.spin = function spin(ms) {
  const end = Date.now() + ms;
  for (let i = 0, sum = 0; i % 1000 > 0 || Date.now() < end; i++) sum += Math.sqrt(i);
};
exports.pause = async function pause(ms) {
  await new Promise((resolve) => setTimeout(resolve, ms));
};`;
const TEST = `require('express'); require('rxjs');
  const { pause, spin } = require('./slow.js');
  test('slow', async () => { spin(1500); await pause(1500); }, 60_000);`;

describe.each(NODES)('on %s', (which) => {
  test.for([
    ['processes', '--all', []],
    ['threads', '--all', ['--workerThreads']],
    ['processes', '--waits', []],
  ])("Jest's %s end in time under %s, and have their lines", ([, flag, more], { skip }) => {
    const node = which === 'this Node' ? process.execPath : program('node', skip);
    const files = { 'slow.js': SLOW, 'a.test.js': TEST, 'b.test.js': TEST };
    const project = app({ 'package.json': '{}', ...files });
    for (const name of ['express', 'rxjs']) project.link(name, join(installed, name));
    const jest = [join(installed, 'jest/bin/jest.js'), '--no-cache', '--maxWorkers=2', ...more];
    const run = [cli, 'run', flag, '-o', 'p.json', '--', node];
    const { status, stderr } = project.exec(node, [...run, ...jest]);
    expect(status, stderr).toBe(0);
    expect(stderr).not.toMatch(/no final profile|failed to exit|missed some of/);

    const rowsOf = (view) =>
      JSON.parse(
        project.tickmark(['report', 'p.json', '--view', view, '--top', '99', '-f', 'json']).stdout,
      ).filter(({ file }) => file === 'slow.js');
    expect(rowsOf('waits')).toMatchObject(Array(2).fill({ kind: 'timer', line: 6 }));
    if (flag === '--all')
      expect(rowsOf('findings'), stderr).toContainEqual(
        expect.objectContaining({ name: 'spin', line: 3 }),
      );
  });

  /** Runs Jest in two workers, and returns its output and the profile. */
  function inWorkers(flag, files, skip) {
    const node = which === 'this Node' ? process.execPath : program('node', skip);
    const project = app({ 'package.json': '{}', ...files });
    const jest = [join(installed, 'jest/bin/jest.js'), '--no-cache', '--maxWorkers=2'];
    const { status, stderr } = project.exec(node, [
      cli,
      'run',
      flag,
      '-o',
      'p.json',
      '--',
      node,
      ...jest,
    ]);
    expect(status, stderr).toBe(0);
    expect(stderr).not.toMatch(/no final profile|failed to exit|missed some of|have no line/);
    return project.json('p.json');
  }

  test("every file of a worker's has its lines, also its last", ({ skip }) => {
    const names = [...'abcdefgh'];
    const files = names.flatMap((name) => [
      [`${name}.js`, SLOW],
      [`${name}.test.js`, `test('it', () => require('./${name}.js').spin(50));`],
    ]);
    const { tree } = inWorkers('--all', Object.fromEntries(files), skip);
    const found = tree.lines.filter(
      ({ name, line, at }) => name === 'spin' && line === 1 && at === 3,
    );
    expect([...new Set(found.map(({ file }) => file))].sort()).toEqual(
      names.map((it) => `${it}.js`),
    );
  });

  test('a worker has its holders', ({ skip }) => {
    const leak = `// It grows.\nconst seen = [];\nexports.add = (i) => seen.push({ text: String(i).repeat(80).toUpperCase() });`;
    const tests = `const { add } = require('./leak.js');\ntest('it', () => { for (let i = 0; i < 2e5; i++) add(i); });`;
    const files = { 'leak.js': leak, 'a.test.js': tests, 'b.test.js': `test('it', () => {});` };
    expect(inWorkers('--heap', files, skip).holders[0]).toMatchObject({
      holder: 'seen',
      file: 'leak.js',
      line: 2,
    });
  });
});
