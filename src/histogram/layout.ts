/**
 * HdrHistogram's buckets. Small values have one for each unit; above those, every octave has the
 * same number, enough for the significant figures. There the index is the top of a float's bits,
 * as in the store's buckets, and so costs the same above 2³² as below.
 */

import { highWord } from '../stats/float.js';

const floorLog2 = (value: number): number => (highWord(value) >> 20) - 1023;

export class Layout {
  declare private readonly linearLimit: number;
  declare private readonly perUnit: number;
  declare private readonly shift: number;
  declare private readonly offset: number;
  declare private readonly octaveBits: number;

  constructor(lowest: number, figures: number) {
    const unitBits = floorLog2(lowest);
    const octaveBits = Math.ceil(Math.log2(10 ** figures)) | 0;
    this.linearLimit = 2 ** (unitBits + octaveBits + 1);
    this.perUnit = 2 ** -unitBits;
    this.shift = 20 - octaveBits;
    this.offset = (1022 + unitBits + octaveBits) << octaveBits;
    this.octaveBits = octaveBits;
  }

  indexOf(value: number): number {
    if (value < this.linearLimit) return (value * this.perUnit) | 0;
    return ((highWord(value) >> this.shift) - this.offset) | 0;
  }

  lowestAt(index: number): number {
    const octave = this.octaveAt(index);
    return (index - (octave << this.octaveBits)) * this.widthAt(index);
  }

  middleAt(index: number): number {
    return this.lowestAt(index) + Math.floor(this.widthAt(index) / 2);
  }

  highestAt(index: number): number {
    return Math.min(this.lowestAt(index) + (this.widthAt(index) - 1), Number.MAX_SAFE_INTEGER);
  }

  /** The last index of the power of two that holds `index`. */
  endOfOctave(index: number): number {
    return ((this.octaveAt(index) + 2) << this.octaveBits) - 1;
  }

  private widthAt(index: number): number {
    return 2 ** this.octaveAt(index) / this.perUnit;
  }

  private octaveAt(index: number): number {
    return Math.max((index >> this.octaveBits) - 1, 0);
  }
}
