import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { diff, merge, parse, render } from '../../src/report/index.js';
import { range } from '../support/numbers.js';

const clean = readFileSync(new URL('fixtures/version-1.json', import.meta.url));
const profile = JSON.parse(String(clean));
const windows = `\ufeff${JSON.stringify(profile, null, '\t').replaceAll('\n', '\r\n')}\r\n`;
const many = profile.rows.find(({ name }) => name === 'many');
const withRow = (changes) => ({ ...profile, rows: [{ ...many, ...changes }] });

test.each([
  ['a byte-order mark, CRLF and tabs', Buffer.from(windows)],
  ['the same as a string', windows],
  ['UTF-16 LE', Buffer.from(windows, 'utf16le')],
  ['UTF-16 BE', Buffer.from(windows, 'utf16le').swap16()],
  ['UTF-16 with no mark', Buffer.from(String(clean), 'utf16le')],
  ['gzip', gzipSync(clean)],
  ['gzipped UTF-16', gzipSync(Buffer.from(windows, 'utf16le'))],
  ['an ArrayBuffer', new Uint8Array(clean).buffer],
])('%s reads as the clean file does', (_, input) => {
  expect(parse(input)).toEqual(profile);
});

test.each([
  ['', 'empty'],
  ['hello', 'not a tickmark profile: it is not JSON'],
  ['{"name":"x"}', 'not a tickmark profile'],
  ['[{"kind":"time"}]', 'it looks like a report'],
  [String(clean).slice(0, 500), 'truncated or damaged JSON'],
  [gzipSync(clean).subarray(0, 200), 'damaged gzip data: it is cut short'],
  [Buffer.from([0x7b, 0xe9, 0x7d]), 'not UTF-8 text'],
  [{ ...profile, version: 2 }, 'version 2, but this tickmark reads up to version 1'],
  [{ ...profile, units: { time: 's' } }, 'units.time must be "ms"'],
  [
    withRow({ buckets: [1e9, 1000] }),
    'rows[0].buckets[0] must be a step up to a key within ±135,103',
  ],
  [withRow({ count: 1e30 }), 'rows[0].count must be a whole number'],
  [withRow({ count: 7 }), 'rows[0].count must be 1000, as in buckets'],
  [withRow({ max: 1e6 }), 'rows[0].max must be in the last bucket'],
  [
    {
      ...profile,
      rows: range(1100).map((i) => ({
        scope: '',
        name: `${i}`,
        kind: 'value',
        values: [1e-300, 1e300],
      })),
    },
    'limit of 2,000,000 octaves',
  ],
])('bad input %# names its cause', (input, cause) => {
  expect(() => parse(input)).toThrow(
    expect.objectContaining({
      code: 'ERR_TICKMARK_BAD_INPUT',
      message: expect.stringContaining(cause),
    }),
  );
});

test('gzip data that grows past the limit is refused', () => {
  const bomb = Buffer.concat(Array(300).fill(gzipSync(Buffer.alloc(2 ** 20, ' '))));
  expect(() => parse(bomb)).toThrow('larger than the limit of 256 MiB');
});

/** Either the reader refuses the input in its own words, or everything downstream can use it. */
function expectRefusedOrUsable(input) {
  let parsed;
  try {
    parsed = parse(input);
  } catch (error) {
    expect(error.code).toBe('ERR_TICKMARK_BAD_INPUT');
    return;
  }
  const merged = parse(JSON.stringify(merge([parsed])));
  expect(render(merged, { format: 'csv' })).not.toMatch(/NaN|Infinity/);
  expect(render(diff(profile, merged))).not.toContain('NaN');
  expect(render(merged, { format: 'html' })).toContain('</html>');
}

test('a profile with any member changed is refused or usable', () => {
  const paths = (node, path = []) =>
    typeof node !== 'object'
      ? []
      : Object.keys(node)
          .filter((key) => !(key > 12))
          .flatMap((key) => [[...path, key], ...paths(node[key], [...path, key])]);
  const value = fc.oneof(
    fc.constantFrom(undefined, null, -1, 0, 2 ** 53, 1e308, [], {}, 'count'),
    fc.double(),
    fc.jsonValue(),
  );
  fc.assert(
    fc.property(fc.constantFrom(...paths(profile)), value, (path, replacement) => {
      const mutant = structuredClone(profile);
      path.slice(0, -1).reduce((node, key) => node[key], mutant)[path.at(-1)] = replacement;
      expectRefusedOrUsable(mutant);
    }),
    { numRuns: 1500 },
  );
});

test('a file with any byte changed or cut is refused or usable', () => {
  fc.assert(
    fc.property(
      fc.constantFrom(clean, gzipSync(clean)),
      fc.nat(),
      fc.nat(255),
      fc.boolean(),
      (file, at, byte, cut) => {
        const mutant = Buffer.from(file);
        mutant[at % file.length] = byte;
        expectRefusedOrUsable(cut ? mutant.subarray(0, at % file.length) : mutant);
      },
    ),
    { numRuns: 600 },
  );
});

test.each([
  ['fixtures/version-1-53bcf90-duty', '.tree.stacks', '.tree.nodes..waits..peer'],
  ['fixtures/version-1-calls', '.tree.classes..seen', '.tree.open..frames'],
  ['fixtures/version-1-stacks', '.tree.stacks', '.tree.nodes..waits..peer'],
  [
    '../symbols/fixtures/version-1-positions',
    '.tree.code.positions..within',
    '.tree.nodes..waits..positions',
  ],
])(
  'null in the place of any member is either no member, or refused as bad input: %s',
  (name, ...members) => {
    const full = readFileSync(new URL(`${name}.json`, import.meta.url), 'utf8');
    const tried = new Set();
    const changed = JSON.parse(full);
    function tryMembers(owner, kind) {
      for (const [key, value] of Object.entries(owner)) {
        const member = `${kind}.${Array.isArray(owner) ? '' : key}`;
        if (value && typeof value === 'object') tryMembers(value, member);
        if (tried.has(member)) continue;
        tried.add(member);
        owner[key] = null;
        try {
          render(diff(changed, changed));
          expect(render(merge([changed]), { format: 'markdown' })).not.toMatch(
            /NaN|null|undefined/,
          );
        } catch (error) {
          expect(error.code, `${member}: ${error.message}`).toBe('ERR_TICKMARK_BAD_INPUT');
        }
        owner[key] = value;
      }
    }
    tryMembers(changed, '');
    expect([...tried]).toEqual(expect.arrayContaining(members));
  },
);
