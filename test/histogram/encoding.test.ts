import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { deflateSync, inflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Histogram } from '../../src/histogram/index.js';

// 1 to 1,000 once each, and 2⁴⁰ a million times, from 1 to 2⁵³ − 1 at three figures.
const text = readFileSync(new URL('fixtures/v2.txt', import.meta.url), 'utf8').trim();
const raw = Buffer.from(text, 'base64');
const plain = inflateSync(raw.subarray(8));

function wrap(inner) {
  const compressed = deflateSync(inner);
  const whole = Buffer.concat([raw.subarray(0, 8), compressed]);
  whole.writeInt32BE(compressed.length, 4);
  return whole;
}

function patched(bytes, at, hex) {
  const copy = Buffer.from(bytes);
  copy.write(hex, at, 'hex');
  return copy;
}

const withCounts = (hex) =>
  wrap(
    Buffer.concat([
      patched(plain, 4, (hex.length / 2).toString(16).padStart(8, '0')).subarray(0, 40),
      Buffer.from(hex, 'hex'),
    ]),
  );

test.each([
  ['a string', text],
  ['a padded string', ` ${text}\r\n`],
  ['its bytes', Buffer.from(text)],
  ['raw bytes at an offset', Buffer.concat([Buffer.alloc(3), raw]).subarray(3)],
  ['uncompressed bytes', plain],
  ["a range up to Java's largest long", wrap(patched(plain, 24, '7fffffffffffffff'))],
])('a saved histogram opens whole from %s', (_, input) => {
  const histogram = Histogram.decode(input);
  expect([histogram.count, histogram.min(), histogram.percentile(0.05), histogram.max()]).toEqual([
    1_001_000,
    1,
    501,
    2 ** 40 + 2 ** 30 - 1,
  ]);
  expect(inflateSync(Buffer.from(String(histogram.encode()), 'base64').subarray(8))).toEqual(plain);
});

test('any histogram survives its encoding, and records on afterwards', () => {
  const records = fc.array(
    fc.tuple(fc.oneof(fc.nat(300), fc.maxSafeNat()), fc.integer({ min: 1, max: 2 ** 49 })),
    { maxLength: 10 },
  );
  fc.assert(
    fc.property(records, fc.integer({ min: 1, max: 1e6 }), (list, lowest) => {
      const original = new Histogram(lowest, Number.MAX_SAFE_INTEGER, 2);
      for (const [value, count] of list) original.record(value, count);
      const copy = Histogram.decode(original.encode());
      for (const it of [original, copy]) it.record(2 ** 52);
      expect([copy.count, copy.percentiles()]).toEqual([original.count, original.percentiles()]);
    }),
  );
});

test('a number stops at nine bytes, and a negative one is a run of zeros', () => {
  const histogram = Histogram.decode(withCounts('05' + '848080808080808000' + '06'));
  expect([histogram.count, histogram.min(), histogram.max()]).toEqual([5, 3, 4]);
});

test.each([
  ['', 'it is empty'],
  ['not base64!', 'neither base64 nor raw'],
  [Buffer.from('hello, world').toString('base64'), 'unknown cookie 0x68656c6c'],
  [patched(raw, 0, '1c849382'), 'the older V1 encoding'],
  [patched(raw, 0, '1c849389'), 'the older V0 encoding'],
  [patched(raw, 0, '0c72124f'), 'DoubleHistogram'],
  [raw.subarray(0, 30), 'cut short, at 30 of'],
  [patched(raw, raw.length - 2, '0000'), 'incorrect data check'],
  [wrap(patched(plain, 12, '00000009')), '9 significant figures'],
  [wrap(patched(plain, 16, 'ff')), 'its range is'],
  [wrap(patched(plain, 4, '7fffffff')), 'claims 2147483647 bytes of counts, past the limit'],
  [wrap(Buffer.concat([plain, Buffer.alloc(5e7)])), 'inflates past the limit'],
  [withCounts('ffffffff0f02'), 'a count beyond its range'],
  [withCounts('8080808080808080ff'), 'more than 2^53 - 1 values'],
  [withCounts('0280'), 'its last count is cut short'],
])('damage %# is named', (input, cause) => {
  expect(() => Histogram.decode(input)).toThrow(
    expect.objectContaining({
      code: 'ERR_TICKMARK_BAD_INPUT',
      message: expect.stringContaining(cause),
    }),
  );
});

test('mutated bytes, inside the compression or outside, are refused or give a sound histogram', () => {
  const edits = fc.array(fc.tuple(fc.oneof(fc.nat(45), fc.nat()), fc.nat(255)), {
    minLength: 1,
    maxLength: 3,
  });
  fc.assert(
    fc.property(fc.boolean(), edits, (inside, list) => {
      const mutant = Buffer.from(inside ? plain : raw);
      for (const [at, byte] of list) mutant[at % mutant.length] = byte;
      let histogram;
      try {
        histogram = Histogram.decode(inside ? wrap(mutant) : mutant);
      } catch (error) {
        expect(error.code).toBe('ERR_TICKMARK_BAD_INPUT');
        return;
      }
      expect([histogram.count, histogram.min(), histogram.max()].every(Number.isSafeInteger)).toBe(
        true,
      );
      expect(Histogram.decode(histogram.encode()).count).toBe(histogram.count);
    }),
    { numRuns: 1000 },
  );
});
