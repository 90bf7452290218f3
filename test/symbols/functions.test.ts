import { transformSync } from 'esbuild';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { functionAround, outlineOf } from '../../src/symbols/outline.js';
import { app } from '../support/app.js';
import { framesOf, pointOf } from './code.js';

const SOURCE = '\n\nfunction computeTotals() {}\nconsole.log(computeTotals, computeTotals);';

function minified(options) {
  const built = transformSync(SOURCE, {
    minify: true,
    format: 'iife',
    sourcemap: 'external',
    ...options,
  });
  const { 1: name, index } = /function (\w)\(/.exec(built.code);
  return { ...built, position: { name, line: 1, column: index + 10 } };
}

test.each([
  ['a file', 'out.js.map', {}],
  ['a link with a query, and a debugId after it', 'out.js.map?v=2\n//# debugId=1\n', {}],
  ['a sourceRoot', 'out.js.map', { sourceRoot: '../my src', sources: ['a.js'] }],
  ['a sourceRoot before a slash', 'out.js.map', { sourceRoot: '../my src', sources: ['/a.js'] }],
  [
    'a URL as sourceRoot',
    'out.js.map',
    { sourceRoot: 'https://example.com/x/', sources: ['my%20src/a.js'] },
  ],
  ['an escaped path', 'out.js.map', { sources: ['../my%20src/a.js'] }],
  ["a loader's query", 'out.js.map', { sources: ['../my src/a.js?vue&type=script&lang.ts'] }],
  ["webpack's path", 'out.js.map', { sources: ['webpack://shop/./my src/a.js?1f'] }],
  [
    "webpack's path for a scoped package",
    'out.js.map',
    { sources: ['webpack://@acme/shop/./my src/a.js'] },
  ],
])('a map is followed through %s', (_, link, changes) => {
  const { code, map, position } = minified({ sourcefile: '../my src/a.js' });
  const place = app({
    'dist/out.js': `${code}//# sourceMappingURL=${link}`,
    'dist/out.js.map': JSON.stringify({ ...JSON.parse(map), ...changes }),
  });
  // A server's URL says nothing of the directory, so that file has to be found.
  if (changes.sourceRoot?.startsWith('https')) place.write('my src/a.js', SOURCE);
  expect(framesOf(place, [{ file: 'dist/out.js', ...position }])).toEqual([
    'computeTotals my src/a.js:3',
  ]);
});

test('a URL may name localhost', () => {
  const place = app({ 'a.js': SOURCE });
  const file = `file://localhost${place.path('a.js').replaceAll('\\', '/').replace(/^\w:/, '/$&')}`;
  expect(framesOf(place, [{ file, ...pointOf(SOURCE, '()') }])).toEqual(['computeTotals a.js:3']);
});

test("without the source's text, the map's own name is taken", () => {
  const { code, map, position } = minified({ sourcesContent: false, sourcefile: 'a.js' });
  const place = app({ 'out.js': `${code}//# sourceMappingURL=out.js.map`, 'out.js.map': map });
  expect(framesOf(place, [{ file: 'out.js', ...position }])).toEqual(['computeTotals a.js:3']);
});

test.each([
  ['export async function load^(a) {}', 'load'],
  ['const load = ^async (a) => {}', 'load'],
  ['const load: Loader<A> = async function ^(a) {}', 'load'],
  ['const load = (^(a) => 1) satisfies Loader', 'load'],
  ['const api = { load: ^(a) => 1 };', 'load'],
  ['exports.load = ^(a) => 1;', 'load'],
  ['const all = items.map(^(a) => 1);', ''],
  ['const pick = wide ? first : ^(a) => 1;', ''],
  ['function outer() { return ^(a) => 1; }', ''],
  ['const curried = (a) => ^(b) => 1;', ''],
  ['const load = (^a) => 1;', 'load'],
  ['items.map(^a => f(a));', ''],
  [
    'export class Users extends Base {\n  x = 1;\n\n  @Get()\n  private async find^(id) {} }',
    'Users.find',
  ],
  ['const Users = class {\n  find = ^() => 1; }', 'Users.find'],
  ['class Users { a() {} #find^(id) {} }', 'Users.#find'],
  ['class Users {\n  constructor^(id) {} }', 'Users'],
  ['class Users {\n  a() {\n    function find^(id) {} } }', 'find'],
  ['class Users { a() { return { find^(id) {} }; } }', 'find'],
  ['const api = {\n  find^(id) {} }', 'find'],
])('the function in %j is %j', (text, name) => {
  expect(functionAround(outlineOf('a.ts', text.replace('^', '')), text.indexOf('^')).name).toBe(
    name,
  );
});

test("a component's functions are found between its tags", () => {
  const text =
    '<template><p>{{ a < b }}</p></template>\n<script lang="ts">\nconst total = (a: A) => 1;\n</script>\n<style>p {}</style>';
  expect(functionAround(outlineOf('App.vue', text), text.indexOf('(a:')).name).toBe('total');
});

test('lines are counted as an editor does, though V8 ends one at U+2028', () => {
  const code = "const text = 'a\u2028b\u2029c';\r\nfunction after() {\r\n  work();\r\n}";
  const positions = [
    { file: 'a.js', name: 'after', ...pointOf(code, '()') },
    { file: 'a.js', kind: 'line', within: 0, ...pointOf(code, 'work') },
    { file: 'a.js', kind: 'hot', within: 0, line: 5 },
  ];
  expect(framesOf(app({ 'a.js': code }), positions)).toEqual([
    'after a.js:2',
    'after a.js:3',
    'a.js:3',
  ]);
});

test.each([
  ['ES2016', 'function* ('],
  ['ES5', 'function (_a) {\n            switch'],
])('what TypeScript makes of an async function for %s is that function', (target, machine) => {
  const source =
    'declare const sleep: any;\n\nasync function loadOrder() {\n  await sleep(1);\n  await sleep(60);\n}';
  const compilerOptions = { target, sourceMap: true, ignoreDeprecations: '6.0' };
  const { outputText: code, sourceMapText } = ts.transpileModule(source, {
    fileName: 'a.ts',
    compilerOptions,
  });
  const place = app({ 'a.ts': source, 'a.js': code, 'a.js.map': sourceMapText });
  const start = pointOf(code, machine);
  const positions = [
    { file: 'a.js', ...start, column: start.column + machine.indexOf('(') },
    { file: 'a.js', kind: 'line', within: 0, ...pointOf(code, 'sleep(60)') },
    { file: 'a.js', kind: 'line', ...pointOf(code, 'then(fulfilled') },
  ];
  expect(framesOf(place, positions)).toEqual(['loadOrder a.ts:3', 'loadOrder a.ts:5', null]);
});
