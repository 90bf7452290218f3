// Where symbolication happens, and the lines of real programs whose code is not what their author wrote.

import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { app, cli, root } from '../support/app.js';
import { largeMap } from '../support/maps.mjs';
import { NODES } from '../support/matrix.js';
import { installed, program } from './programs.js';

const LOOP =
  'let x = 0; for (const end = Date.now() + ms; Date.now() < end; ) for (let i = 0; i < 1e4; i++) x += Math.sqrt(i);';
const bin = (name) => join(root, 'node_modules/.bin', name);
const CPU = { AKUKU: '1', AKUKU_CPU: '1' };

describe.each(NODES)('on %s', (which) => {
  function project(files, skip) {
    const node = which === 'this Node' ? process.execPath : program('node', skip);
    const place = app({ 'package.json': '{ "name": "shop" }', ...files });
    function run(flag, ...args) {
      const result = place.exec(node, [cli, 'run', flag, '-o', 'p.json', '--', node, ...args]);
      expect(result.status, result.stderr).toBe(0);
      expect(result.stderr).not.toContain('missed some of');
      return result;
    }
    const rowsOf = (view, ...more) =>
      JSON.parse(
        place.tickmark(['report', 'p.json', '--view', view, '--top', '99', '-f', 'json', ...more])
          .stdout,
      );
    const hottestLine = (name) => place.json('p.json').tree.lines.find((it) => it.name === name);
    return { ...place, node, run, rowsOf, hottestLine };
  }

  const BIG = {
    'node_modules/big/index.js': `module.exports = function spin(ms) {\n${LOOP}\n};\n//# sourceMappingURL=index.js.map`,
    'node_modules/big/index.js.map': largeMap(14e6),
  };
  const SPIN = { name: 'spin', file: 'node_modules/big/src/big.ts', line: 101 };

  test.for([
    ['run', '', []],
    ['a final profile', '', ['--require', 'tickmark']],
    [
      'snapshot()',
      `require('fs').writeFileSync('p.json', JSON.stringify(require('tickmark').snapshot()));`,
      ['--require', 'tickmark'],
    ],
  ])(
    'a map of 14 MB is harmless to a heap of 40 MB, and %s has its lines',
    ([way, end, flags], { skip }) => {
      const main = `const spin = require('big'); for (let i = 0; i < 30; i++) spin(10); ${end}`;
      const place = project({ 'main.cjs': main, ...BIG }, skip);
      const args = way === 'run' ? [cli, 'run', '--cpu', '-o', 'p.json', '--', place.node] : flags;
      const env = {
        ...(way !== 'run' && CPU),
        AKUKU_OUT: 'out',
        NODE_OPTIONS: '--max-old-space-size=40',
      };
      expect(place.exec(place.node, [...args, 'main.cjs'], env).status).toBe(0);
      const { tree } = place.json(
        way === 'a final profile' ? `out/${place.list('out')[0]}` : 'p.json',
      );
      expect(tree.functions).toContainEqual(SPIN);
      expect(tree.code).toBeUndefined();
    },
  );

  test('a service reads no script, source or map, and its profile is symbolicated later, or elsewhere', ({
    skip,
  }) => {
    const source = `interface A {\n}\nconst SECRET = 'in the source';\nfunction crunch(ms: number) {\n${LOOP}\n}
      const fs = require('fs');
      setInterval(() => {
        crunch(20);
        const [file] = fs.readdirSync('out').filter((it: string) => it.endsWith('.json'));
        if (fs.readFileSync('out/' + file, 'utf8').includes('crunch')) process.kill(process.ppid, 0), (process as any).reallyKill();
      }, 5);`;
    // It comes before tickmark, which takes these for Node's own.
    const spy = `const fs = require('fs'), kill = process._kill;
      process.reallyKill = () => (fs.copyFileSync('out/' + fs.readdirSync('out').find((it) => it.endsWith('.json')), 'p.json'), kill(process.pid, 9));
      for (const key of ['openSync', 'readFileSync']) {
        const own = fs[key];
        fs[key] = (path, ...rest) => (/site.(dist|src)/.test(path) && global.isLoaded && console.log(path), own(path, ...rest));
      }
      setImmediate(() => (global.isLoaded = true));`;
    const place = project({ 'site/src/main.ts': source, 'spy.cjs': spy }, skip);
    place.exec(bin('esbuild'), ['site/src/main.ts', '--outdir=site/dist', '--sourcemap']);
    const env = { ...CPU, AKUKU_OUT: 'out', AKUKU_INTERVAL: '0.2' };
    const { stdout } = place.exec(
      place.node,
      ['-r', './spy.cjs', '-r', 'tickmark', 'site/dist/main.js'],
      env,
    );
    expect(stdout).toBe('');
    expect(place.read('p.json')).not.toMatch(/in the source|main\.ts/);

    const RIGHT = expect.objectContaining({ name: 'crunch', file: 'site/src/main.ts', line: 4 });
    expect(place.rowsOf('functions')).toContainEqual(RIGHT);
    const render = `const { parse, render } = require('tickmark/profile');
      console.log(render(parse(require('fs').readFileSync('p.json')), { view: 'functions', format: 'json' }))`;
    expect(JSON.parse(place.exec(place.node, ['-e', render]).stdout)).toContainEqual(RIGHT);
    const other = app();
    cpSync(place.path('site'), other.path('site'), { recursive: true });
    rmSync(place.path('site'), { recursive: true });
    expect(place.tickmark(['report', 'p.json']).stdout).toContain('--root DIR');
    expect(place.rowsOf('functions', '--root', other.dir)).toContainEqual(RIGHT);
    place.tickmark(['merge', 'p.json', '--root', other.dir, '-o', 'p.json']);
    expect(place.rowsOf('functions')).toContainEqual(RIGHT);
  });

  const ASYNC = `declare const require: any;
    const { setTimeout: sleep } = require('node:timers/promises');
    async function loadOrder() {
      await sleep(1);
      await sleep(60);
    }
    async function priceOrder(ms: number) {
      await sleep(1);
      ${LOOP}
      return x;
    }
    async function main() {
      for (let i = 0; i < 10; i++) {
        await loadOrder();
        await priceOrder(40);
      }
    }
    main();`;
  const tsc = (target) => [
    join(installed, 'typescript/bin/tsc'),
    'a.ts',
    '--sourceMap',
    '--target',
    target,
    '--lib',
    'es2020',
  ];
  const babel = (...plugins) => [
    '-e',
    `const { code } = require('@babel/core').transformFileSync('a.ts', { sourceMaps: 'inline', plugins: ${JSON.stringify(plugins)} });
    require('fs').writeFileSync('a.js', code);`,
  ];

  test.for([
    ['TypeScript for ES2016', tsc('es2016')],
    ["TypeScript, with tslib's helpers", [...tsc('es2016'), '--importHelpers']],
    ['TypeScript for ES5', tsc('es5')],
    [
      'Babel',
      babel('@babel/plugin-transform-typescript', '@babel/plugin-transform-async-to-generator'),
    ],
    [
      'esbuild',
      [
        '-e',
        `require('esbuild').buildSync({ entryPoints: ['a.ts'], outfile: 'a.js', target: 'es2016', sourcemap: true })`,
      ],
    ],
  ])('async functions keep their lines under %s', ([, build], { skip }) => {
    const place = project({ 'a.ts': ASYNC }, skip);
    for (const name of ['@babel', 'tslib']) place.link(name, join(installed, name));
    place.link('esbuild');
    place.exec(process.execPath, build);
    place.run('--all', 'a.js');
    expect(place.rowsOf('waits')[0]).toMatchObject({ kind: 'timer', file: 'a.ts', line: 5 });
    expect(place.rowsOf('findings').find(({ kind }) => kind === 'wait').stack).toEqual(
      expect.arrayContaining([
        { name: 'loadOrder', file: 'a.ts', line: 5 },
        { name: 'main', file: 'a.ts', line: 14 },
      ]),
    );
    expect(place.hottestLine('priceOrder')).toMatchObject({ file: 'a.ts', line: 7, at: 9 });
  });

  const HOT = `// The hot function.\nexport async function crunch(ms) {\n${LOOP}\n  await new Promise((resolve) => setTimeout(resolve, ms));\n}`;

  test.for([
    ['eval-source-map', 2, 4],
    ['eval', 0, 0],
  ])("webpack's %s gives the author's file", ([devtool, line, waited], { skip }) => {
    const main = `import { crunch } from './hot.js';\nglobalThis.kept = crunch;\ncrunch(300);`;
    const place = project({ 'src/hot.js': HOT, 'src/index.js': main }, skip);
    place.link('webpack', join(installed, 'webpack'));
    place.exec(process.execPath, [
      '-e',
      `require('webpack')({ mode: 'development', target: 'node', devtool: '${devtool}' }, () => {})`,
    ]);
    place.run('--all', 'dist/main.js');
    expect(place.rowsOf('functions')).toContainEqual(
      expect.objectContaining({ name: 'crunch', file: 'src/hot.js', line }),
    );
    expect(place.rowsOf('waits')[0]).toMatchObject({ file: 'src/hot.js', line: waited });
  });

  test('the samples of an inlined callee are on its own line, or on its call', ({ skip }) => {
    const caller = `function caller(n) {\n  let s = 0;\n  for (let i = 0; i < n; i++) s = helper(s, i);\n  return s;\n}
      const { helper } = require('./helper.cjs');\nfunction unrelated() {\n\n\n  return JSON.stringify('never runs');\n}
      setTimeout(() => { for (let k = 0; k < 400; k++) caller(2e5); });`;
    const helper = `${'\n'.repeat(8)}exports.helper = (s, i) =>\n  (Math.imul(s ^ i, 2654435761) >>> 3) % 1000003 + Math.floor(Math.sqrt(i));`;
    const place = project({ 'caller.cjs': caller, 'helper.cjs': helper }, skip);
    place.run('--cpu', 'caller.cjs');
    const lines = place
      .json('p.json')
      .tree.lines.flatMap(({ file, at, callee }) => (callee ? [] : `${file}:${at}`));
    expect(['caller.cjs:3', 'helper.cjs:10']).toContain(lines[0]);
    expect(lines).not.toContain('caller.cjs:10');
  });

  test("code from new Function is its caller's, and its names take no room", ({ skip }) => {
    const make = `(i) => new Function('return function made' + i + '(ms) { ${LOOP} }')()`;
    const place = project(
      {
        'main.cjs': `function own() { for (let i = 0; i < 100; i++) (${make})(i)(3); }\nown(), require('lib')();`,
        'node_modules/lib/index.js': `module.exports = () => { for (let i = 0; i < 100; i++) (${make})(i)(3); };`,
      },
      skip,
    );
    place.run('--cpu', 'main.cjs');
    expect(place.read('p.json')).not.toMatch(/made\d/);
    const generated = place
      .rowsOf('functions', '--frames', 'all')
      .find(({ name }) => name === '(generated code)');
    const own = place.rowsOf('functions').find(({ name }) => name === 'own');
    const [library] = place.rowsOf('packages');
    expect(library.package).toBe('lib');
    expect(own.total + library.total).toBeGreaterThanOrEqual(generated.self);
    const table = place.tickmark(['report', 'p.json', '--view', 'functions']).stdout;
    expect(table).toMatch(/^ *own .*main\.cjs:1/m);
    expect(table).not.toContain('(generated code)');
  });

  test('a function that was running when sampling began has its name', ({ skip }) => {
    const main = `const { callTree, report } = require('tickmark/on');
      function alreadyRunning(ms) {
        callTree({ cpu: true });
        ${LOOP}
      }
      alreadyRunning(300);
      console.log(report({ view: 'functions', format: 'json' }));`;
    const place = project({ 'main.cjs': main }, skip);
    const rows = JSON.parse(place.exec(place.node, ['main.cjs']).stdout);
    expect(rows.find(({ file }) => file === 'main.cjs')).toMatchObject({
      name: 'alreadyRunning',
      line: 2,
    });
  });

  test('import() from CommonJS has its line', ({ skip }) => {
    const place = project({ 'main.cjs': `// It needs 'date-fns'.\n\nimport('date-fns');` }, skip);
    place.link('date-fns', join(installed, 'date-fns'));
    place.run('--cpu', 'main.cjs');
    expect(place.rowsOf('imports')).toContainEqual(
      expect.objectContaining({ name: 'date-fns', file: 'main.cjs', line: 3 }),
    );
  });

  test.for([
    ['built by tsc', tsc('es2020'), ['a.js']],
    [
      'minified',
      [
        '-e',
        `require('esbuild').buildSync({ entryPoints: ['a.ts'], outfile: 'a.js', format: 'iife', minify: true, sourcemap: true })`,
      ],
      ['a.js'],
    ],
    ['run by ts-node', ['-e', ''], ['-r', 'ts-node/register/transpile-only', 'a.ts']],
  ])('a holder has its line and name, when it is %s', ([, build, args], { skip }) => {
    const source = `interface Row {\n  text: string;\n}\n\nconst sessions = new Map<number, Row>();
      function remember(id: number) { sessions.set(id, { text: String(id).repeat(50).toUpperCase() }); }
      (globalThis as any).remember = remember;
      for (let i = 0; i < 1e5; i++) remember(i);`;
    const place = project({ 'a.ts': source, 'tsconfig.json': '{}' }, skip);
    place.link('esbuild');
    for (const name of ['ts-node', 'typescript']) place.link(name, join(installed, name));
    place.exec(process.execPath, build);
    place.run('--heap', ...args);
    expect(place.rowsOf('holders')).toContainEqual(
      expect.objectContaining({ holder: 'sessions', file: 'a.ts', line: 5 }),
    );
  });
});
