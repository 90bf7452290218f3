import fc from 'fast-check';
import { expect, test } from 'vitest';
import { shorten } from '../../src/format/text.js';

test.each([
  ['abcde', 5, 'abcde'],
  ['abcdef', 5, 'ab…ef'],
  ['abcdef', 2, '…'],
  ['😀😁😂😃😄', 5, '😀😁😂😃😄'],
  [`a${'😀'.repeat(99)}z`, 5, 'a😀…😀z'],
])('shorten, case %#', (text, limit, short) => {
  expect(shorten(text, limit)).toBe(short);
});

test('a shortened text keeps its two ends, in whole characters', () => {
  const characters = fc.array(fc.constantFrom('a', 'é', '😀', '𝒳'), {
    minLength: 10,
    maxLength: 60,
  });
  fc.assert(
    fc.property(characters, fc.integer({ min: 1, max: 4 }), (all, half) => {
      const expected = [...all.slice(0, half), '…', ...all.slice(-half)].join('');
      expect(shorten(all.join(''), 2 * half + 1)).toBe(expected);
    }),
  );
});
