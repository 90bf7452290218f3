/**
 * Counts of values in buckets that are at most 1/64 as wide as their lower bound, so that one
 * number stands for all of a bucket within 0.78%. An octave that has values costs about 570 bytes,
 * and one that has none, 16.
 *
 * A bucket's key orders it on the number line: 0 is zero, and -k mirrors k. Keys are part of the
 * saved profile, so they never change.
 */

import { highWord } from './float.js';

const BITS = 6;
const PER_OCTAVE = 1 << BITS;
const SHIFT = 20 - BITS;
/** Subnormal numbers are multiplied by two to this power to get an exponent of their own. */
const SUBNORMAL_OCTAVES = 64;
const OFFSET = SUBNORMAL_OCTAVES * PER_OCTAVE;
const OCTAVE_OF_ONE = 1023 + SUBNORMAL_OCTAVES;

export const MAX_KEY = 2047 * PER_OCTAVE + OFFSET - 1;

export function keyOf(value: number): number {
  const index = highWord(value) >> SHIFT;
  return index >= PER_OCTAVE ? index + OFFSET : unusualKeyOf(value);
}

function unusualKeyOf(value: number): number {
  if (value === 0) return 0;
  return value < 0 ? -keyOf(-value) : highWord(value * 2 ** SUBNORMAL_OCTAVES) >> SHIFT;
}

/** The number that stands for a bucket: relatively, as far from one end as from the other. */
export function valueOfKey(key: number): number {
  if (key <= 0) return key && -valueOfKey(-key);
  const low = PER_OCTAVE + (key % PER_OCTAVE);
  const middle = (2 * low * (low + 1)) / (2 * low + 1);
  return (middle / PER_OCTAVE) * 2 ** ((key >> BITS) - OCTAVE_OF_ONE);
}

/** Negative octaves lie between the positive ones, so values of both signs stay close together. */
function slotOf(key: number): number {
  return key > 0 ? (key >> BITS) << 1 : ((-key >> BITS) << 1) | 1;
}

export class Buckets {
  private zeros = 0;
  /** A page of counts for each octave in use, from `firstSlot` on. */
  private pages: (number[] | undefined)[] = [];
  private firstSlot = 0;

  add(key: number, count: number): void {
    if (key === 0) {
      this.zeros += count;
      return;
    }
    const slot = slotOf(key);
    const index = slot - this.firstSlot;
    const known = index >= 0 && index < this.pages.length ? this.pages[index] : undefined;
    (known ?? this.addPage(slot))[Math.abs(key) & (PER_OCTAVE - 1)] += count;
  }

  addValues(values: Float64Array): void {
    for (let i = 0; i < values.length; i++) this.add(keyOf(values[i]), 1);
  }

  /** Visits the buckets that are not empty, from the lowest value up. */
  forEach(visit: (key: number, count: number) => void): void {
    const { pages, firstSlot } = this;
    for (let i = pages.length - 1; i >= 0; i--) {
      const page = pages[i];
      if (!page || (firstSlot + i) % 2 === 0) continue;
      const base = ((firstSlot + i) >> 1) << BITS;
      for (let j = PER_OCTAVE - 1; j >= 0; j--) if (page[j]) visit(-(base + j), page[j]);
    }
    if (this.zeros) visit(0, this.zeros);
    for (let i = 0; i < pages.length; i++) {
      const page = pages[i];
      if (!page || (firstSlot + i) % 2 === 1) continue;
      const base = ((firstSlot + i) >> 1) << BITS;
      for (let j = 0; j < PER_OCTAVE; j++) if (page[j]) visit(base + j, page[j]);
    }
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
