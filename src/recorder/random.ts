/** Not `Math.random`, whose sequence a seeded program depends on. */
export class Random {
  private state: number;

  constructor(seed = 0) {
    this.state = 0x2545f491 ^ seed || 1;
  }

  /** A whole number from 0. */
  below(limit: number): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 8) % limit;
  }
}
