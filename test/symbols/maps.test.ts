import { SourceMap } from 'node:module';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findMap } from '../../src/symbols/maps.js';
import { app } from '../support/app.js';
import { mappingsOf } from '../support/maps.mjs';
import { framesOf } from './code.js';

const SOURCES = ['a.ts', 'b "quoted".ts', 'ç.ts'];
const NAMES = ['one', 'two]', '\\three'];

const segment = fc.tuple(fc.nat(60), fc.nat(2), fc.nat(100_000), fc.nat(500), fc.nat(2));
const line = fc
  .uniqueArray(segment, { selector: ([column]) => column, maxLength: 8 })
  .map((segments) => segments.sort((a, b) => a[0] - b[0]));
const plainMap = fc.array(line, { maxLength: 5 }).map((lines) => ({
  version: 3,
  names: NAMES,
  mappings: mappingsOf(lines),
  sources: SOURCES,
}));
const positions = fc.array(fc.record({ line: fc.nat(5), column: fc.nat(70) }), { minLength: 1 });

function lookUp({ write, path, read }, map, wanted, isInline = false) {
  const json = JSON.stringify(map, null, isInline ? 0 : 2);
  const data = `data:application/json;base64,${Buffer.from(json).toString('base64')}`;
  write('out.js', `run();\n//# sourceMappingURL=${isInline ? data : 'out.js.map'}\n`);
  write('out.js.map', json);
  const found = findMap(path('out.js'), read('out.js'));
  return wanted.map(({ line, column }) => {
    const it = found.before({ line: line + 1, column });
    return it && [it.source.url, it.line - 1, it.column, it.name];
  });
}

/** Node also gives the last mapping of an earlier line. */
function byNode(map, { line, column }) {
  const it = new SourceMap(map).findEntry(line, column);
  const isOnLine = it.generatedLine === line;
  return isOnLine ? [it.originalSource, it.originalLine, it.originalColumn, it.name] : undefined;
}

test("positions are those that Node's own reader finds", () => {
  const scratch = app();
  fc.assert(
    fc.property(plainMap, positions, fc.boolean(), (map, wanted, isInline) => {
      expect(lookUp(scratch, map, wanted, isInline)).toEqual(wanted.map((it) => byNode(map, it)));
    }),
  );
});

test("a section's positions count from its offset", () => {
  const scratch = app();
  fc.assert(
    fc.property(plainMap, plainMap, positions, fc.nat(30), (first, second, wanted, shift) => {
      const sections = [
        { offset: { line: 0, column: 0 }, map: first },
        { offset: { line: 6, column: shift }, map: second },
      ];
      const shifted = wanted.map(({ line, column }) => ({
        line: line + 6,
        column: line === 0 ? column + shift : column,
      }));
      expect(lookUp(scratch, { version: 3, sections }, [...wanted, ...shifted])).toEqual(
        [first, second].flatMap((map) => wanted.map((it) => byNode(map, it))),
      );
    }),
  );
});

const TINY = { version: 3, sources: ['a.ts'], mappings: mappingsOf([[[0, 0, 6, 0]]]) };

function pathFound(link, json = JSON.stringify(TINY)) {
  const place = app({ 'out.js': `run();\n${link}`, 'out.js.map': json, 'src/keep': '' });
  const [frame] = framesOf(place, [{ file: 'out.js', kind: 'line', line: 1, column: 0 }]);
  return frame?.endsWith(':7') ? frame.slice(0, -2) : undefined;
}

test.each([
  '//@ sourceMappingURL=out.js.map',
  '//#sourceMappingURL=out.js.map',
  '//#\tsourceMappingURL=out.js.map  \r\n',
  '/*# sourceMappingURL=out.js.map */',
  '/*@ sourceMappingURL=out.js.map*/\n',
  '//# sourceMappingURL=out.js.map\n/* Built\n today */ // by us\n',
  '//# sourceMappingURL=out.js.map // the map',
])('a link may be written %j', (link) => {
  expect(pathFound(link)).toBe('a.ts');
});

test.each([
  '//# sourceMappingURL=out.js.map\nrun();',
  'const text = "sourceMappingURL=out.js.map";',
  '/*# sourceMappingURL=out.js.map */ run();',
  `//# sourceMappingURL=out.js.map\n${'/'.repeat(80)}\nrun();`,
])('but %j is none', (link) => {
  expect(pathFound(link)).toBeUndefined();
});

const section = (map) => ({ version: 3, sections: [{ offset: { line: 0, column: 0 }, map }] });

test.each([
  ['a byte-order mark', `\ufeff${JSON.stringify(TINY)}`, 'a.ts'],
  ['a guard against being run', `)]}'\n${JSON.stringify(TINY)}`, 'a.ts'],
  ["a section's own root", JSON.stringify(section({ ...TINY, sourceRoot: 'src' })), 'src/a.ts'],
  ...['', 'src', 'webpack://shop/?a1b2', 'webpack://shop/./src'].map((source) => [
    `the source "${source}", which is no file`,
    JSON.stringify({ ...TINY, sources: [source] }),
    undefined,
  ]),
])('a map with %s', (_, json, path) => {
  expect(pathFound('//# sourceMappingURL=out.js.map', json)).toBe(path);
});
