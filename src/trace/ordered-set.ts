/** A set of whole numbers below a bound, as a tree of 32-bit words: any operation takes log₃₂ n steps. */
export class OrderedSet {
  /** A bit of one level says whether a word of the level below has any bit set. */
  private readonly levels: Int32Array[] = [];

  constructor(bound: number) {
    do {
      bound = Math.ceil(bound / 32);
      this.levels.push(new Int32Array(bound + 1));
    } while (bound > 1);
  }

  add(member: number): void {
    for (const words of this.levels) {
      words[member >> 5] |= 1 << member;
      member >>= 5;
    }
  }

  delete(member: number): void {
    for (const words of this.levels) {
      if ((words[member >> 5] &= ~(1 << member)) !== 0) return;
      member >>= 5;
    }
  }

  /** The least member that is not below `least`, or -1. */
  firstFrom(least: number, level = 0): number {
    const words = this.levels[level];
    const rest = words[least >> 5] & (-1 << least);
    if (rest !== 0) return (least & ~31) | lowestBit(rest);
    const word = level + 1 < this.levels.length ? this.firstFrom((least >> 5) + 1, level + 1) : -1;
    return word < 0 ? -1 : (word << 5) | lowestBit(words[word]);
  }
}

function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}
