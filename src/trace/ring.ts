export const DEFAULT_CAPACITY = 1_000_000;
export const MAX_CAPACITY = 10_000_000;

/** A counter leaves one event in this many milliseconds, however often it changes. */
const COUNTER_INTERVAL = 10;

/** The newest events, in 20 bytes each, all allocated at once. */
export class Ring {
  private next = 0;
  /** Events ever pushed. */
  private total = 0;
  declare readonly capacity: number;
  declare readonly labels: Uint32Array;
  declare readonly begins: Float64Array;
  /** A span's end, or a counter's value. */
  declare readonly ends: Float64Array;
  /** Each counter's latest event, which takes its changes until `until`. */
  private readonly counters = new Map<number, { event: number; slot: number; until: number }>();
  private droppedEarlier = 0;

  constructor(capacity: number) {
    this.capacity = capacity;
    this.labels = new Uint32Array(capacity);
    this.begins = new Float64Array(capacity);
    this.ends = new Float64Array(capacity);
  }

  get size(): number {
    return Math.min(this.total, this.capacity);
  }

  get dropped(): number {
    return this.total - this.size + this.droppedEarlier;
  }

  /** The slot of the event that is `index` places after the oldest. */
  slotOf(index: number): number {
    return this.total > this.capacity ? (this.next + index) % this.capacity : index;
  }

  push(label: number, begin: number, end: number): void {
    const slot = this.next;
    this.labels[slot] = label;
    this.begins[slot] = begin;
    this.ends[slot] = end;
    this.next = slot + 1 === this.capacity ? 0 : slot + 1;
    this.total++;
  }

  pushCounter(label: number, time: number, value: number): void {
    const latest = this.counters.get(label);
    if (latest && time < latest.until && this.total - latest.event <= this.capacity) {
      this.begins[latest.slot] = time;
      this.ends[latest.slot] = value;
      return;
    }
    // The first event stays as it is, so that a track begins when its counter did.
    const until = latest ? time + COUNTER_INTERVAL : -Infinity;
    this.counters.set(label, { event: this.total, slot: this.next, until });
    this.push(label, time, value);
  }

  /** A ring of another size, with as many of the newest events as fit. */
  resized(capacity: number): Ring {
    const ring = new Ring(capacity);
    ring.droppedEarlier = this.dropped;
    for (let index = 0; index < this.size; index++) {
      const slot = this.slotOf(index);
      ring.push(this.labels[slot], this.begins[slot], this.ends[slot]);
    }
    return ring;
  }
}
