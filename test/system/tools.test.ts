// Programs that are mostly other people's code: a linter, a bundler, a slow start and test runners.

import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { app, cli, root } from '../support/app.js';
import { NODES } from '../support/matrix.js';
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

const placesIn = ({ rowsOf }) => ({
  work: rowsOf('findings').find(({ name }) => name === 'distinct'),
  wait: rowsOf('waits').find(({ kind, file }) => kind === 'timer' && file?.startsWith('slow.')),
});
const RIGHT = { work: { file: 'slow.ts', line: 8 }, wait: { file: 'slow.ts', line: 13 } };
const TESTS = `import { distinct, retry } from './slow';
    test('distinct', () => void distinct(2000));
    test('retry', async () => await retry(300));`;

describe.each(NODES)('on %s', (which) => {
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
    // Which of the two is slower depends on the machine. The ranking is tested on written profiles.
    expect([`typescript report.${extension}:2`, `date-fns main.${extension}:3`]).toContain(
      `${findings[0].package} ${findings[0].file}:${findings[0].line}`,
    );
  });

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

  const TRANSFORM = `const ts = require('typescript');
    const compilerOptions = { target: 'es2022', module: 'commonjs', inlineSourceMap: true };
    exports.process = (code, fileName) => ({ code: ts.transpileModule(code, { fileName, compilerOptions }).outputText });`;

  test.for([
    [
      'Jest',
      [join(installed, 'jest/bin/jest.js'), '--no-cache', '--transform={"ts$":"./transform.cjs"}'],
    ],
    ['Vitest', [join(root, 'node_modules/vitest/vitest.mjs'), 'run', '--globals']],
    [
      "Vitest's vmForks",
      [join(root, 'node_modules/vitest/vitest.mjs'), 'run', '--globals', '--pool=vmForks'],
    ],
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

test('a process that is killed after a quick save has the lines of what it compiled', () => {
  const main = `const fs = require('node:fs'); const directory = process.env.AKUKU_OUT;
    const filename = __dirname + '/slow.ts';
    const { retry } = require('node:vm').runInThisContext(fs.readFileSync('slow.txt', 'utf8') + '\\n;slow', { filename });
    const isSaved = (name) => name.endsWith('.json') && fs.readFileSync(directory + '/' + name, 'utf8').includes('slow.ts');
    retry(50).then(() => setInterval(() => fs.readdirSync(directory).some(isSaved) && require('node:child_process').execSync('kill -9 ' + process.pid), 20));`;
  const place = app({ 'slow.ts': SLOW, 'main.cjs': main });
  const options = {
    format: 'iife',
    globalName: 'slow',
    sourcemap: 'inline',
    loader: 'ts',
    sourcefile: 'slow.ts',
  };
  place.write('slow.txt', transformSync(SLOW, options).code);
  const { stderr } = place.tickmark(['run', '--all', '-o', 'p.json', '--', 'node', 'main.cjs'], {
    AKUKU_INTERVAL: '1000',
  });
  expect(stderr).toContain('left no final profile');
  expect(place.tickmark(['report', 'p.json', '--view', 'waits']).stdout).toContain('slow.ts:13');
});

test.for(['forks', 'threads', 'vmForks'])("Vitest 5's %s have their lines", (pool, { skip }) => {
  const node = program('node', skip);
  const place = app({ 'package.json': '{}', 'slow.ts': SLOW, 'a.test.ts': TESTS });
  const vitest = [join(installed, 'vitest/vitest.mjs'), 'run', '--globals', `--pool=${pool}`];
  const { status, stderr } = place.tickmark([
    'run',
    '--all',
    '-o',
    'p.json',
    '--',
    node,
    ...vitest,
  ]);
  expect(status, stderr).toBe(0);
  const rowsOf = (view) =>
    JSON.parse(
      place.tickmark(['report', 'p.json', '--view', view, '--top', '99', '-f', 'json']).stdout,
    );
  expect(placesIn({ rowsOf }), stderr).toMatchObject(RIGHT);
});

test.for([
  [
    'a section',
    { permission: { 'allow-fs-read': ['./main.cjs'] } },
    'the permission model does not let the program load tickmark',
  ],
  [
    'an option',
    { nodeOptions: { permission: true, 'allow-fs-read': './main.cjs' } },
    'Add "require": ["tickmark"]',
  ],
])(
  'a program that has its permissions in %s of a config file runs',
  ([, config, advice], { skip }) => {
    const place = app({
      'own.json': JSON.stringify(config),
      'main.cjs': `console.log(process.permission.has('fs.write'));`,
      'parent.cjs': `require('child_process').spawn(process.execPath, process.env.ARGS.split(' '), { stdio: 'inherit' });`,
    });
    const node = program('node', skip);
    const args = ['--experimental-config-file=own.json', 'main.cjs'];
    const direct = place.tickmark(['run', '--all', '--', node, ...args]);
    expect(direct, direct.stderr).toMatchObject({ status: 0, stdout: 'false\n' });
    expect(direct.stderr).toContain(advice);
    expect(
      place.tickmark(['run', '--all', '--', node, 'parent.cjs'], { ARGS: args.join(' ') }).stdout,
    ).toBe('false\n');
  },
);

test.each(['cluster', 'fork'])(
  "pm2's instances record in the mode %s, under their script's name",
  async (mode) => {
    const env = { AKUKU: '1', AKUKU_OUT: 'out', AKUKU_CPU: '1', AKUKU_MONITOR: '1' };
    const apps = [
      {
        script: 'shop.cjs',
        cwd: 'site',
        instances: 2,
        exec_mode: mode,
        node_args: '--require tickmark',
        env,
      },
    ];
    const place = app({
      'ecosystem.config.cjs': `module.exports = ${JSON.stringify({ apps })};`,
      'site/shop.cjs': `(function crunch() { for (const end = Date.now() + 200; Date.now() < end; ); })();
      require('fs').writeFileSync('ready/' + process.pid, ''); setInterval(() => {}, 1000);`,
      'site/ready/keep': '',
      // With this and the variable, pm2 does not ask the internet for its latest version.
      'pm2/touch': '',
    });
    const pm2 = (...args) =>
      place.node([join(installed, 'pm2/bin/pm2'), ...args], {
        PM2_HOME: place.path('pm2'),
        PM2_DISABLE_VERSION_CHECK: '1',
      });
    try {
      pm2('start', 'ecosystem.config.cjs', '--kill-timeout', '20000');
      await expect.poll(() => place.list('site/ready'), { timeout: 60_000 }).toHaveLength(3);
    } finally {
      pm2('kill');
    }
    const titles = place
      .list('site/out')
      .map((name) => place.json(`site/out/${name}`).sources[0].title);
    expect(titles).toEqual(['shop.cjs', 'shop.cjs']);
    const functions = place.tickmark([
      'report',
      'site/out',
      '--view',
      'functions',
      '-f',
      'json',
    ]).stdout;
    expect(JSON.parse(functions)).toContainEqual(
      expect.objectContaining({ name: 'crunch', file: 'shop.cjs' }),
    );
  },
);

test("the sleep of Piscina's idle workers is no work", () => {
  const place = app({
    'main.mjs': `import { Piscina } from 'piscina'; import { setTimeout as sleep } from 'node:timers/promises';
      const pool = new Piscina({ filename: new URL('task.mjs', import.meta.url).href, minThreads: 2, maxThreads: 2 });
      for (let i = 0; i < 4; i++) await pool.run(100), await sleep(400);
      await pool.destroy();`,
    'task.mjs':
      'export default function resize(ms) { for (const end = Date.now() + ms; Date.now() < end; ); }',
  });
  place.link('piscina', join(installed, 'piscina'));
  place.tickmark(['run', '--all', '-o', 'p.json', '--', process.execPath, 'main.mjs']);
  const rowsOf = (...view) =>
    JSON.parse(place.tickmark(['report', 'p.json', '-f', 'json', '--view', ...view]).stdout);
  const slept = rowsOf('waits').find(({ kind }) => kind === 'atomics').time;
  const ofPiscina = rowsOf('functions', '--frames', 'all').filter(({ file }) =>
    file.includes('piscina'),
  );
  expect(slept).toBeGreaterThan(1500);
  expect(Math.max(...ofPiscina.map(({ self }) => self))).toBeLessThan(slept / 10);
  expect(rowsOf('functions').find(({ name }) => name !== '(tickmark)').name).toBe('resize');
});
