import { transformSync } from 'esbuild';
import { cpSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { symbolsOf } from '../../src/symbols/frames.js';
import { app, root } from '../support/app.js';
import { brief, codeOf, framesOf, pointOf } from './code.js';

const SOURCE = 'interface A {\n}\nexport function total(a: A) {\n  return JSON.stringify(a);\n}';

/** A script with a map, and the positions of its function and of that one's hot line. */
function built(file, changes) {
  const { code, map } = transformSync(SOURCE, { loader: 'ts', sourcemap: 'external' });
  const json = JSON.stringify({ ...JSON.parse(map), ...changes });
  const link = `//# sourceMappingURL=${file.split('/').at(-1)}.map`;
  const positions = [
    { file, name: 'total', ...pointOf(code, '(a)') },
    { file, kind: 'hot', within: 0, line: 2 },
  ];
  return { files: { [file]: code + link, [`${file}.map`]: json }, positions, json };
}

test.each([
  [
    'its ignoreList',
    { sources: ['../[turbopack]/runtime.ts'], ignoreList: [0] },
    'ignored:[turbopack]/runtime.ts',
  ],
  [
    "webpack's own name",
    { sources: ['webpack://shop/webpack/runtime/load'] },
    'ignored:webpack/runtime/load',
  ],
])("a bundler's runtime is not the application's, by %s", (_, changes, file) => {
  const { files, positions } = built('dist/out.js', changes);
  expect(framesOf(app(files), positions)).toEqual([`total ${file}:3`, null]);
});

test.each([
  ['../../src/core/db.ts', 'node_modules/orm/src/core/db.ts:3'],
  ['../src/db.ts', 'node_modules/orm/src/db.ts:3'],
  ['webpack://orm/./src/db.ts', 'node_modules/orm/core/db.js:1'],
])("a package's source %s stays in that package", (source, place) => {
  const { files, positions } = built('node_modules/orm/core/db.js', { sources: [source] });
  expect(framesOf(app({ ...files, 'src/db.ts': SOURCE }), positions)[0]).toBe(`total ${place}`);
});

describe('a file that is not the one that ran', () => {
  const { files, positions } = built('dist/out.js', {
    sources: ['../src/a.ts'],
    sourcesContent: undefined,
  });
  function recorded() {
    const place = app({ ...files, 'src/a.ts': SOURCE });
    return { ...place, code: codeOf(place, positions) };
  }
  const RIGHT = ['total src/a.ts:3', 'JSON.stringify src/a.ts:4'];
  const AS_IT_RAN = ['total dist/out.js:1', 'dist/out.js:2'];

  test.each([
    ['is longer', ({ write }) => write('dist/out.js', `\n${files['dist/out.js']}`)],
    ['is as long, but newer', ({ path }) => utimesSync(path('dist/out.js'), 2e9, 2e9)],
  ])('is not looked up if it %s', (_, change) => {
    const place = recorded();
    expect(symbolsOf(place.code).frames.map(brief)).toEqual(RIGHT);
    change(place);
    const { frames, files, notes } = symbolsOf(place.code);
    expect([frames.map(brief), files]).toEqual([AS_IT_RAN, []]);
    expect(notes).toEqual([expect.stringMatching(/changed since: dist\/out\.js$/)]);
  });

  test('is known by its functions, if it was replaced before the program looked at it', () => {
    const place = app({ ...files, 'dist/out.js': `\n\n\n${files['dist/out.js']}` });
    const code = { ...codeOf(place, [{ ...positions[0], line: 2 }]), dates: [0, Date.now()] };
    expect(symbolsOf(code).notes).toEqual([expect.stringContaining('changed since')]);
  });

  test('is not shown, if it is a source that was edited after the build', () => {
    const place = recorded();
    utimesSync(place.path('src/a.ts'), 2e9, 2e9);
    expect(symbolsOf(place.code)).toMatchObject({
      frames: [{ file: 'src/a.ts', line: 3 }, { line: 4 }],
      files: [],
    });
  });

  test('is found under another root, if it is as long', () => {
    const [place, other] = [recorded(), app()];
    for (const folder of ['dist', 'src']) {
      cpSync(place.path(folder), other.path(folder), { recursive: true });
      rmSync(place.path(folder), { recursive: true });
    }
    const lost = symbolsOf(place.code);
    expect([lost.frames.map(brief), lost.notes]).toEqual([
      AS_IT_RAN,
      [expect.stringContaining('--root DIR')],
    ]);
    const found = symbolsOf(place.code, { root: other.dir });
    expect([found.frames.map(brief), found.notes]).toEqual([RIGHT, []]);
    expect(found.files).toMatchObject([{ file: 'src/a.ts', directory: other.dir }]);
    other.write('dist/out.js', `\n${files['dist/out.js']}`);
    expect(symbolsOf(place.code, { root: other.dir }).frames.map(brief)).toEqual(AS_IT_RAN);
  });
});

test('code that was compiled in memory has the lines of its map, and without one none', () => {
  const { positions, json } = built('a.ts', { sources: ['a.ts'], sourcesContent: undefined });
  const place = app({ 'a.ts': SOURCE });
  expect(framesOf(place, positions, { 'a.ts': json })).toEqual([
    'total a.ts:3',
    'JSON.stringify a.ts:4',
  ]);
  const moved = [
    { ...positions[0], line: 2 },
    { ...positions[1], line: 4 },
  ];
  const { frames, notes } = symbolsOf(codeOf(place, moved));
  expect([frames.map(brief), notes]).toEqual([
    ['total a.ts:0', 'a.ts:0'],
    [expect.stringContaining('compiled in memory')],
  ]);
});

describe('the samples of a callee that V8 has inlined', () => {
  const caller = (body) =>
    `\nfunction caller(n) {\n${body}\n}\nfunction unrelated() {\n  return JSON.stringify(1);\n}`;
  const HELPER = `${'\n'.repeat(6)}exports.helper = function helper(s) {\n  return s + 1;\n};`;
  const lineIn = (body, ...more) =>
    framesOf(app({ 'caller.js': caller(body), 'helper.js': HELPER }), [
      { file: 'caller.js', name: 'caller', line: 2, column: 15 },
      { file: 'caller.js', kind: 'hot', within: 0, line: 8 },
      ...more,
    ])[1];

  test('are on the line of the only call', () => {
    expect(lineIn('  Math.abs(n);\n  helper(n);\n')).toBe('caller.js:4');
  });

  test('or of the call whose function has that line, and else on none', () => {
    const body = '  other(n);\n\n  helper(n);';
    expect(lineIn(body, { file: 'helper.js', name: 'helper', ...pointOf(HELPER, '(s)') })).toBe(
      'caller.js:5',
    );
    expect(lineIn(body)).toBeNull();
  });
});

test.each([
  ['a name', 'render', 'lib.js', 5],
  ['a name, where a comment and a string have it too', 'save', 'lib.js', 7],
  ["a package's variable", 'n', 'node_modules/@scope/md/index.js', 8],
  ["a pattern's variable", 'RegExp: a+', 'node:regexp', 9],
  ["the variable of one of Node's modules", 'signOneShot', 'node:internal/crypto/sig', 12],
  ['a name that two lines have', 'twice', 'lib.js', null],
])('a call is found by %s', (_, name, file, line) => {
  const code = `const { parse: md } = require('@scope/md'), PATTERN = /a+/g, crypto = require('node:crypto');
    const other = () => render();
    function main(text) {
      view
        .render(text);
      // save(text), 'save(text)'
      save(text);
      md(text);
      text.replace(PATTERN, '');
      twice();
      twice();
      crypto.sign(text);
    }`;
  const positions = [
    { file: 'a.js', name: 'main', ...pointOf(code, '(text)') },
    { file, name, line: 1, column: 9 },
    { file: 'a.js', kind: 'call', within: 0, callee: 1 },
  ];
  expect(framesOf(app({ 'a.js': code }), positions)[2]).toBe(line && `a.js:${line}`);
});

test("an ES module's import is found in any file of the application's, also for what it depends on", () => {
  const place = app({
    'a.cjs': "// import 'big' is slow\nconst name = 'big';\nimport('big/sub');",
    'node_modules/big/package.json': '{ "dependencies": { "small": "1" } }',
  });
  const positions = [
    { file: 'a.cjs', line: 1, column: 0 },
    ...['big', 'small', 'stray'].map((it) => ({
      file: `node_modules/${it}/index.js`,
      line: 1,
      column: 0,
    })),
    ...[1, 2, 3].map((callee) => ({ file: 'node:', kind: 'import', callee })),
  ];
  expect(framesOf(place, positions).slice(4)).toEqual([
    'import big a.cjs:3',
    'import big a.cjs:3',
    null,
  ]);
});

test('the positions that a minified program saved open, with its files and without them', () => {
  const fixtures = join(root, 'test/symbols/fixtures');
  function placesIn(view, ...flags) {
    const args = [
      'report',
      join(fixtures, 'version-1-positions.json'),
      '--view',
      view,
      '-f',
      'json',
    ];
    return JSON.parse(app().tickmark([...args, ...flags]).stdout).map(
      (it) => `${it.name ?? it.kind} ${it.file}:${it.line}`,
    );
  }
  const there = ['--root', join(fixtures, 'shop')];
  expect(placesIn('functions', ...there)).toEqual(
    expect.arrayContaining([
      'Orders.price src/main.ts:6',
      'execSync() src/main.ts:16',
      'checkOut src/main.ts:13',
    ]),
  );
  expect(placesIn('waits', ...there)).toEqual(['timer src/main.ts:14']);
  expect(placesIn('waits')).toEqual(['timer dist/main.cjs:1']);
});

test.each([
  ["require('md')", 2],
  ["wrap(require('md/lite')).default", 2],
  ["require(\n    require.resolve('md', options))", 3],
  ["require.resolve('md')", 1],
])('the line of an import by %s', (loads, line) => {
  const code = `function load(options) {\n  return ${loads};\n}`;
  const positions = [
    { file: 'a.js', name: 'load', ...pointOf(code, '(options)') },
    { file: 'node_modules/md/index.js', name: '', line: 1, column: 0 },
    { file: 'a.js', kind: 'import', name: 'import md', within: 0, callee: 1 },
  ];
  expect(framesOf(app({ 'a.js': code }), positions)[2]).toContain(`a.js:${line}`);
});

test('a damaged map is named, and the lines are those of the script', () => {
  const code = 'function f() {}\n//# sourceMappingURL=a.js.map';
  const place = app({ 'a.js': code, 'a.js.map': '{"version":3,' });
  const { frames, notes } = symbolsOf(
    codeOf(place, [{ file: 'a.js', name: 'f', ...pointOf(code, '()') }]),
  );
  expect([frames.map(brief), notes]).toEqual([
    ['f a.js:1'],
    [expect.stringMatching(/source map is missing or damaged: a\.js$/)],
  ]);
});

test.each([
  ['a variable', 'const route = ROUTES[path];\nroute(id);', 'show', 'a.js:4'],
  ['a computed member', 'log(id);\nROUTES[path](id);', 'show', 'a.js:4'],
  ['an argument', 'ids.map(show);\nROUTES[path](id);', 'show', 'a.js:3'],
  ['either of two variables', 'const [a, b] = pick(); a();\nb();', 'show', null],
  ['a function of another name', 'const local = () => 1;\nlocal();', 'show', null],
  ['a callback', 'ids.map(() => 1);\nROUTES[path](id);', '', null],
])('the line of a call through %s is found only if no other fits', (_, body, name, line) => {
  const code = `\nfunction main(path) {\n${body}\n}`;
  const positions = [
    { file: 'a.js', name: 'main', ...pointOf(code, '(path)') },
    { file: 'b.js', name, line: 1, column: 9 },
    { file: 'a.js', kind: 'call', within: 0, callee: 1 },
  ];
  expect(framesOf(app({ 'a.js': code }), positions)[2]).toBe(line);
});

test("a callback is called from its own line, and a package's nameless function from the call that is left", () => {
  const code = `const _ = require('lodash');
    function main(n) {
      const rows = _.times(n, (i) => i);
      return _.sortBy(rows);
    }`;
  const positions = [
    { file: 'a.js', name: 'main', ...pointOf(code, '(n)') },
    { file: 'node_modules/lodash/lodash.js', name: 'times', line: 1, column: 9 },
    { file: 'node_modules/lodash/lodash.js', name: '', line: 2, column: 9 },
    { file: 'a.js', name: '', ...pointOf(code, '(i)') },
    ...[1, 2, 3].map((callee) => ({ file: 'a.js', kind: 'call', within: 0, callee })),
  ];
  expect(framesOf(app({ 'a.js': code }), positions).slice(4)).toEqual([
    'a.js:3',
    'a.js:4',
    'a.js:3',
  ]);
});
