import { transformSync } from 'esbuild';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { finalSaves } from '../../src/platform/node/ending/exit.js';
import { readBytes } from '../../src/platform/node/sources/files.js';
import { Frames } from '../../src/platform/node/sources/frames.js';
import { Container, parsed } from '../../src/platform/node/sources/json.js';
import { Lines } from '../../src/platform/node/sources/lines.js';
import { nameAt } from '../../src/platform/node/sources/names.js';
import { finish } from '../../src/platform/steps.js';
import { app } from '../support/app.js';

const SOURCE = '\n\nfunction computeTotals() {}\nconsole.log(computeTotals, computeTotals);';

function functionAt(...position) {
  const frames = new Frames(10);
  const frame = frames.functionAt(...position);
  finish(frames.resolve());
  return { file: frame.file, line: frame.line, name: frame.name };
}

test.each([
  ['a file', 'out.js.map', {}],
  ['a link with a query, and a debugId after it', 'out.js.map?v=2\n//# debugId=1\n', {}],
  ['a sourceRoot', 'out.js.map', { sourceRoot: '../my src', sources: ['a.js'] }],
  [
    'a URL as sourceRoot',
    'out.js.map',
    { sourceRoot: 'https://example.com/x/', sources: ['my%20src/a.js'] },
  ],
  ['an escaped path', 'out.js.map', { sources: ['../my%20src/a.js'] }],
  ["webpack's path", 'out.js.map', { sources: ['webpack://shop/./my src/a.js?1f'] }],
])('a map is followed through %s, and RegExp.$1 stays', (_, link, changes) => {
  const options = {
    minify: true,
    format: 'iife',
    sourcemap: 'external',
    sourcefile: '../my src/a.js',
  } as const;
  const { code, map } = transformSync(SOURCE, options);
  const { path } = app({
    'my src/a.js': SOURCE,
    'dist/out.js': `${code}//# sourceMappingURL=${link}`,
    'dist/out.js.map': JSON.stringify({ ...JSON.parse(map), ...changes }),
  });
  const { 1: given, index } = /function (\w)\(/.exec(code);
  const found = [functionAt(path('dist/out.js'), 0, index + 10, given), RegExp.$1];
  expect(found).toEqual([{ file: path('my src/a.js'), line: 3, name: 'computeTotals' }, given]);
});

test("without the source's text, the map's own name is taken", () => {
  const { code, map } = transformSync(SOURCE, {
    minify: true,
    format: 'iife',
    sourcemap: 'external',
    sourcesContent: false,
  });
  const { path } = app({ 'out.js': `${code}//# sourceMappingURL=out.js.map`, 'out.js.map': map });
  const { 1: given, index } = /function (\w)\(/.exec(code);
  expect(functionAt(path('out.js'), 0, index + 10, given).name).toBe('computeTotals');
});

test.each([
  ['export async function load^(a) {', 'load'],
  ['const load = ^async (a) => {', 'load'],
  ['const load: Loader<A> = async function ^(a) {', 'load'],
  ['const api = { load: ^(a) => 1 };', 'load'],
  ['const all = items.map(^(a) => 1);', undefined],
  ['const pick = wide ? first : ^(a) => 1;', undefined],
  ['return ^(a) => 1;', undefined],
  ['const load = (^a) => 1;', 'load'],
  ['items.map(^a => f(a));', undefined],
  ['export class Users extends Base {\n  x = 1;\n\n  private async find^(id) {', 'Users.find'],
  ['const Users = class {\n  find = ^() => 1;', 'Users.find'],
  ['class Users { a() {} find^(id) {} }', 'Users.find'],
  ['class Users {\n  constructor^(id) {', 'Users'],
  ['class Users {\n  a() {\n    function find^(id) {', 'find'],
  ['const api = {\n  find^(id) {', 'find'],
])('the function in %j is %s', (text, name) => {
  const lines = text.split('\n');
  const column = lines.at(-1).indexOf('^');
  expect(nameAt(new Lines(Buffer.from(text.replace('^', ''))), lines.length - 1, column)).toBe(
    name,
  );
});

test("a worker of Jest reads no package's map at its end, but still the application's", () => {
  const { code, map } = transformSync(SOURCE, { sourcemap: 'external', sourcefile: 'a.js' });
  const built = (folder) => ({
    [`${folder}/out.js`]: `${code}//# sourceMappingURL=out.js.map`,
    [`${folder}/out.js.map`]: map,
  });
  const { path } = app({ ...built('own'), ...built('node_modules/other') });
  const places = () =>
    ['own', 'node_modules/other'].map((it) => functionAt(path(`${it}/out.js`), 0, 22, 'f'));
  const mapped = ['own', 'node_modules/other'].map((it) => ({ file: path(`${it}/a.js`), line: 3 }));
  const { argv } = process;
  onTestFinished(() => {
    process.argv = argv;
    finalSaves.areUnderWay = false;
  });

  finalSaves.areUnderWay = true;
  expect(places()).toMatchObject(mapped);
  process.argv = [argv[0], '/node_modules/jest-worker/build/processChild.js'];
  expect(places()).toMatchObject([mapped[0], { file: path('node_modules/other/out.js'), line: 1 }]);
});

test.each([0, 1, 2 ** 16 - 1, 2 ** 16, 2 ** 16 + 1, 3 * 2 ** 16, 2 ** 22 + 5])(
  'a file of %i bytes is read whole, or its end',
  (size) => {
    const bytes = Buffer.alloc(size, 'abcdefg');
    const file = app({ file: bytes }).path('file');
    expect(readBytes(file).equals(bytes)).toBe(true);
    expect(readBytes(file, 10)).toEqual(bytes.subarray(-10));
  },
);

test('the items of a JSON array are found, whatever their strings hold', () => {
  const text = fc.string({ unit: fc.constantFrom(...'"\\,:[]{}aé') });
  fc.assert(
    fc.property(fc.array(fc.oneof(text, fc.array(text)), { minLength: 1 }), (items) => {
      const list = finish(Container.of(Buffer.from(JSON.stringify(items))));
      expect(Array.from({ length: list.length }, (_, at) => parsed(list.at(at)))).toEqual(items);
    }),
  );
});
