// Programs that are mostly other people's code: a linter, a bundler, a slow start and test runners.

import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { app, cli, root } from '../support/app.js';
import { installed, program } from './programs.js';

const SLOW = `interface Item {
  id: number;
}

export function distinct(ms: number): Item[] {
  const seen: Item[] = [];
  const end = Date.now() + ms;
  for (let i = 0; i % 1000 > 0 || Date.now() < end; i++) seen[i % 7] = { id: Math.sqrt(i) };
  return seen;
}

export async function retry(ms: number): Promise<void> {
  for (let i = 0; i < 3; i++) await new Promise((resolve) => setTimeout(resolve, ms * 2 ** i));
}
`;
const tsconfig = (more = {}) =>
  JSON.stringify({ compilerOptions: { target: 'es2022', module: 'commonjs', types: [], ...more } });

describe.each(['this Node', 'the newest'])('on %s', (which) => {
  /** Runs Node's arguments under `run --all`, in a project that has the packages. */
  function project(files, packages, skip) {
    const node = which === 'this Node' ? process.execPath : program('node', skip);
    const place = app({ 'package.json': '{}', ...files });
    for (const name of packages) place.link(name, join(installed, name));
    function run(args, env?) {
      const result = place.exec(
        node,
        [cli, 'run', '--all', '-o', 'p.json', '--', node, ...args],
        env,
      );
      expect(result.stderr).not.toContain('missed some of');
      return result;
    }
    const rowsOf = (view) =>
      JSON.parse(
        place.tickmark(['report', 'p.json', '--view', view, '--top', '99', '-f', 'json']).stdout,
      );
    return { ...place, node, run, rowsOf };
  }

  test("ESLint's costliest rules are those of its own timing", ({ skip }) => {
    const config = `import imports from 'eslint-plugin-import';
      import promise from 'eslint-plugin-promise';
      const rules = ['no-cycle', 'first', 'no-duplicates', 'order', 'extensions'].map((it) => ['import/' + it, 'warn']);
      export default [{ plugins: { import: imports, promise }, rules: { ...Object.fromEntries(rules), 'promise/param-names': 'warn' } }];`;
    const place = project(
      { 'eslint.config.mjs': config },
      ['eslint-plugin-import', 'eslint-plugin-promise'],
      skip,
    );
    const library = join(installed, 'date-fns');
    for (const name of readdirSync(library).filter((it) =>
      /^(?!cdn|fp|locale)\w+\.js$|^_lib$/.test(it),
    ))
      cpSync(join(library, name), place.path(`src/${name}`), {
        recursive: true,
        filter: (it) => !/\.(c?ts|cjs)$/.test(it),
      });
    const { stdout } = place.run([join(installed, 'eslint/bin/eslint.js'), 'src'], { TIMING: '1' });
    const theirs = [...stdout.matchAll(/^\w+\/([\w-]+) +\|/gm)].map(([, rule]) => rule).slice(0, 5);
    const ours = place
      .rowsOf('packages')
      .flatMap(({ file }) => /rules\/([\w-]+)\.js$/.exec(file)?.[1] ?? []);
    expect(theirs).toEqual(expect.arrayContaining(ours.slice(0, 3)));
    expect([ours[0], ours.length >= 3]).toEqual([theirs[0], true]);
  });

  test("webpack's time is its loader's", ({ skip }) => {
    const config = `module.exports = { mode: 'production', target: 'node', entry: './src/report/index.ts', externals: [/^[^.]|inline/],
      resolve: { extensionAlias: { '.js': ['.ts'] } }, module: { rules: [{ test: /\\.ts$/, loader: 'ts-loader', options: { transpileOnly: true } }] } };`;
    const main = `require('webpack')(require('./config.js'), (error) => { if (error) throw error; });`;
    const files = {
      'config.js': config,
      'main.js': main,
      'tsconfig.json': tsconfig({ module: 'esnext' }),
    };
    const place = project(files, ['webpack', 'ts-loader'], skip);
    cpSync(join(root, 'src'), place.path('src'), { recursive: true });
    const { stderr } = place.run(['main.js']);
    const [first] = place.rowsOf('findings').filter(({ kind }) => kind === 'cpu');
    expect(first, stderr).toMatchObject({
      package: 'ts-loader',
      text: expect.stringContaining('mostly in typescript'),
    });
  });

  test.for([
    ['cjs', (name, from) => `const ${name} = require('${from}');`],
    ['mjs', (name, from) => `import * as ${name} from '${from}';`],
  ])('a slow start names the line of each import: %s', ([extension, load], { skip }) => {
    const files = {
      [`main.${extension}`]: `${load('os', 'os')}\n${load('report', `./report.${extension}`)}\n${load('dates', 'date-fns')}`,
      [`report.${extension}`]: `// It uses 'typescript' only for --check.\n${load('ts', 'typescript')}\nconsole.log(new Error().stack);`,
    };
    const place = project(files, ['typescript', 'date-fns'], skip);
    const { stdout, stderr } = place.run([`main.${extension}`]);
    expect(stdout).toBe(place.exec(place.node, [`main.${extension}`]).stdout);
    expect(place.rowsOf('imports')).toEqual(
      expect.arrayContaining([
        expect.objectContaining({ name: 'typescript', file: `report.${extension}`, line: 2 }),
        expect.objectContaining({ name: 'date-fns', file: `main.${extension}`, line: 3 }),
      ]),
    );
    const findings = place.rowsOf('findings');
    expect(new Set(findings.map(({ kind }) => kind)), stderr).toEqual(new Set(['import']));
    expect(findings).toContainEqual(expect.objectContaining({ package: 'typescript', line: 2 }));
  });

  const placesIn = ({ rowsOf }) => ({
    work: rowsOf('findings').find(({ name }) => name === 'distinct'),
    wait: rowsOf('waits').find(({ kind, file }) => kind === 'timer' && file?.startsWith('slow.')),
  });
  const RIGHT = { work: { file: 'slow.ts', line: 8 }, wait: { file: 'slow.ts', line: 13 } };
  const MAIN = `import { distinct, retry } from './slow';\ndistinct(2000);\nretry(10);`;

  test.for([
    ['ts-node', 'ts-node/register/transpile-only', {}],
    ['swc', '@swc-node/register', {}],
    [
      'swc, which keeps its maps to itself',
      '@swc-node/register',
      { SWC_NODE_SOURCE_MAP_MODE: 'store' },
    ],
  ])('code that is compiled in memory has its own lines: %s', ([, loader, env], { skip }) => {
    const files = {
      'slow.ts': SLOW,
      'main.ts': MAIN,
      'tsconfig.json': tsconfig({ sourceMap: true }),
    };
    const place = project(files, ['ts-node', '@swc-node', 'typescript'], skip);
    place.run(['-r', loader, 'main.ts'], env);
    expect(placesIn(place)).toMatchObject(RIGHT);
  });

  test('and without a map, no line', ({ skip }) => {
    const place = project(
      { 'slow.ts': SLOW, 'main.ts': MAIN, 'tsconfig.json': tsconfig() },
      ['@swc-node'],
      skip,
    );
    const { stderr } = place.run(['-r', '@swc-node/register', 'main.ts'], {
      SWC_NODE_SOURCE_MAP_MODE: 'none',
    });
    expect(placesIn(place).work).toMatchObject({ file: 'slow.ts', line: 0 });
    expect(stderr).toContain('compiled in memory');
  });

  const TESTS = `import { distinct, retry } from './slow';
    test('distinct', () => void distinct(2000));
    test('retry', async () => await retry(300));`;
  const TRANSFORM = `const ts = require('typescript');
    const compilerOptions = { target: 'es2022', module: 'commonjs', inlineSourceMap: true };
    exports.process = (code, fileName) => ({ code: ts.transpileModule(code, { fileName, compilerOptions }).outputText });`;

  test.for([
    [
      'Jest',
      [join(installed, 'jest/bin/jest.js'), '--no-cache', '--transform={"ts$":"./transform.cjs"}'],
    ],
    ['Vitest', [join(root, 'node_modules/vitest/vitest.mjs'), 'run', '--globals']],
  ])('%s: the slow function and the back-off', ([, args], { skip }) => {
    const place = project(
      { 'slow.ts': SLOW, 'a.test.ts': TESTS, 'transform.cjs': TRANSFORM },
      ['typescript'],
      skip,
    );
    const { status, stderr } = place.run(args);
    expect(status, stderr).toBe(0);
    expect(placesIn(place), stderr).toMatchObject(RIGHT);
    const kinds = place.rowsOf('findings').map(({ kind }) => kind);
    expect(kinds, stderr).toContain('wait');
    expect(kinds, stderr).not.toContain('growth');
    expect(kinds, stderr).not.toContain('linger');
  });
});
