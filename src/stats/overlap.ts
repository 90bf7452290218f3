/**
 * How much of a name's total was counted more than once, because its spans overlapped. The total
 * less this is the time that they covered. Only spans that have ended count, so one that never
 * does adds nothing.
 *
 * Ended spans form stretches of covered time. A span that ends swallows the stretches since its
 * beginning, and what they had covered is its overlap. So a stretch is kept only while a span that
 * began in it, or in the gap before it, is open.
 */

// A stretch is four numbers.
const START = 0;
const END = 1;
/** The covered time before it. */
const BEFORE = 2;
/** The open spans that began no later than its end. */
const OPEN = 3;
const STRETCH = 4;

const MAX_STRETCHES = 256;

export class Overlap {
  total = 0;
  private covered = 0;
  /** Oldest first, up to `size`. */
  private readonly stretches: number[] = [];
  private size = 0;

  /** The open spans that it knows of. */
  get open(): number {
    return this.size === 0 ? 0 : this.stretches[this.size - STRETCH + OPEN];
  }

  /** Takes spans in the order of their ends. `open` is how many are open after this one. */
  add(begin: number, duration: number, open: number): void {
    const { stretches, covered } = this;
    const first = this.firstReaching(begin);
    const swallows = first < this.size;
    const start = swallows ? Math.min(begin, stretches[first + START]) : begin;
    const before = swallows ? stretches[first + BEFORE] : covered;
    const twice = Math.min(Math.max(covered - before - (begin - start), 0), duration);
    this.total += twice;
    this.covered = open === 0 ? 0 : covered + (duration - twice);
    this.size = open === 0 ? 0 : first;
    if (open > this.open) this.push(start, begin + duration, before, open);
  }

  /** The span that began then will not be added. */
  withdraw(begin: number): void {
    for (let at = this.firstReaching(begin); at < this.size; at += STRETCH) {
      this.stretches[at + OPEN]--;
    }
  }

  private firstReaching(time: number): number {
    let at = this.size;
    while (at > 0 && this.stretches[at - STRETCH + END] >= time) at -= STRETCH;
    return at;
  }

  private push(start: number, end: number, before: number, open: number): void {
    if (this.size === MAX_STRETCHES * STRETCH) this.joinOlderHalf();
    const { stretches, size } = this;
    stretches[size + START] = start;
    stretches[size + END] = end;
    stretches[size + BEFORE] = before;
    stretches[size + OPEN] = open;
    this.size = size + STRETCH;
  }

  /** Moves every other stretch up against the next, which can only make the covered time too low. */
  private joinOlderHalf(): void {
    const { stretches } = this;
    const half = this.size / 2;
    for (let from = 0, to = 0; from < half; from += 2 * STRETCH, to += STRETCH) {
      const next = from + STRETCH;
      stretches[next + START] -= stretches[next + BEFORE] - stretches[from + BEFORE];
      stretches[next + BEFORE] = stretches[from + BEFORE];
      this.move(next, to, STRETCH);
    }
    this.move(half, half / 2, half);
    this.size -= half / 2;
  }

  /** `copyWithin` is many times slower on a plain array. */
  private move(from: number, to: number, length: number): void {
    const { stretches } = this;
    for (let i = 0; i < length; i++) stretches[to + i] = stretches[from + i];
  }
}
