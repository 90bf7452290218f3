/**
 * Counts of values in buckets that are at most 1/64 as wide as their lower bound, so that one
 * number stands for all of a bucket within 0.8%. A bucket includes its end that is further from
 * zero, as Prometheus's do, so that round bounds such as 10 ms split values exactly. An octave that
 * has values costs about 570 bytes, and one that has none, 16.
 *
 * A bucket's key orders it on the number line: 0 is zero, and -k mirrors k. Keys are part of the
 * saved profile, so they never change.
 */

import { highWord, highWordBelow } from './float.js';

const BITS = 6;
export const PER_OCTAVE = 1 << BITS;
const SHIFT = 20 - BITS;
/** Subnormal numbers are multiplied by two to this power to get an exponent of their own. */
const SUBNORMAL_OCTAVES = 64;
const OFFSET = SUBNORMAL_OCTAVES * PER_OCTAVE;
export const FIRST_USUAL_KEY = OFFSET + 2 * PER_OCTAVE;
const OCTAVE_OF_ONE = 1023 + SUBNORMAL_OCTAVES;

/** Times this, a number that is not subnormal becomes the float just below it. */
const JUST_BELOW = 1 - 2 ** -53;

export const MAX_KEY = 2047 * PER_OCTAVE + OFFSET - 1;

export function keyOf(value: number): number {
  if (value <= 0) return value === 0 ? 0 : -keyOf(-value);
  const index = highWordBelow(value) >> SHIFT;
  if (index >= PER_OCTAVE) return index + OFFSET;
  return highWordBelow(value * 2 ** SUBNORMAL_OCTAVES) >> SHIFT;
}

/** The key of a positive number above 2^-1022. For any other, no key from `FIRST_USUAL_KEY` on. */
export const keyOfUsual = (value: number): number =>
  (highWord(value * JUST_BELOW) >> SHIFT) + OFFSET;

/** The number that stands for a bucket: its middle, nudged so that a subnormal rounds into it. */
export function valueOfKey(key: number): number {
  if (key <= 0) return key && -valueOfKey(-key);
  const middle = PER_OCTAVE + (key % PER_OCTAVE) + 0.501;
  const exponent = (key >> BITS) - OCTAVE_OF_ONE;
  // In two steps, as the lowest power of two is below every float.
  return (middle / PER_OCTAVE) * 2 ** (exponent >> 1) * 2 ** (exponent - (exponent >> 1));
}

export const octaveOf = (key: number): number => Math.abs(key) >> BITS;

/** Negative octaves lie between the positive ones, so values of both signs stay close together. */
function slotOf(key: number): number {
  return 2 * octaveOf(key) + (key < 0 ? 1 : 0);
}

export class Buckets {
  private zeros = 0;
  /** A page of counts for each octave in use, by slot, from `firstSlot` on. */
  private pages: (number[] | undefined)[] = [];
  private firstSlot = 0;

  add(key: number, count: number): void {
    if (key === 0) {
      this.zeros += count;
      return;
    }
    const slot = slotOf(key);
    const index = slot - this.firstSlot;
    const page = index >= 0 && index < this.pages.length ? this.pages[index] : undefined;
    (page ?? this.addPage(slot))[Math.abs(key) & (PER_OCTAVE - 1)] += count;
  }

  /** Visits the buckets that are not empty, from the lowest value up. */
  forEach(visit: (key: number, count: number) => void): void {
    const { pages, firstSlot } = this;
    const visitOctave = (index: number, sign: number): void => {
      const page = pages[index];
      const slot = firstSlot + index;
      if (!page || slot % 2 !== Number(sign < 0)) return;
      for (let i = 0; i < PER_OCTAVE; i++) {
        const step = sign < 0 ? PER_OCTAVE - 1 - i : i;
        if (page[step]) visit(sign * ((slot >> 1) * PER_OCTAVE + step), page[step]);
      }
    };
    for (let index = pages.length - 1; index >= 0; index--) visitOctave(index, -1);
    if (this.zeros) visit(0, this.zeros);
    for (let index = 0; index < pages.length; index++) visitOctave(index, 1);
  }

  private addPage(slot: number): number[] {
    if (this.pages.length === 0) this.firstSlot = slot;
    if (slot < this.firstSlot) {
      this.pages = [...new Array<undefined>(this.firstSlot - slot), ...this.pages];
      this.firstSlot = slot;
    }
    while (this.firstSlot + this.pages.length <= slot) this.pages.push(undefined);
    return (this.pages[slot - this.firstSlot] = new Array<number>(PER_OCTAVE).fill(0));
  }
}
