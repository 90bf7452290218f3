/**
 * Nothing counts the calls of handlers between bursts, so those of a burst stand for the gap after it. Time would
 * be a poor measure of that gap: the load changes, and a thread at full load gets far less done in a burst. Its
 * activity is a better one.
 */

interface Copied {
  name: string;
  duration: number;
  copies: number;
}

/** Spreads the fractions of a factor evenly over the calls. */
const GOLDEN = (Math.sqrt(5) - 1) / 2;
const MAX_CALLS = 10_000;

/** One burst, and the gap after it. */
export class Extrapolation {
  private readonly calls: Copied[] = [];
  private endedAt: number | undefined = undefined;
  /** How many further calls each stands for so far. */
  private factor = 0;
  private count = 0;

  constructor(
    private readonly beganAt: number,
    private readonly repeat: (name: string, duration: number, copies: number) => void,
  ) {}

  /** For a call that began in the burst, when it has ended. */
  add(name: string, duration: number): void {
    const call = { name, duration, copies: 0 };
    if (++this.count > MAX_CALLS) return;
    this.credit(call, this.calls.push(call));
  }

  endBurst(activity: number): void {
    this.endedAt = activity;
  }

  /** Credits the gap so far. */
  extendTo(activity: number): void {
    const { beganAt, endedAt, calls, count } = this;
    if (endedAt === undefined || endedAt <= beganAt) return;
    this.factor = ((activity - endedAt) / (endedAt - beganAt)) * Math.max(count / MAX_CALLS, 1);
    calls.forEach((call, at) => this.credit(call, at + 1));
  }

  private credit(call: Copied, number: number): void {
    const copies = Math.floor(this.factor + ((number * GOLDEN) % 1));
    if (copies > call.copies) this.repeat(call.name, call.duration, copies - call.copies);
    call.copies = Math.max(copies, call.copies);
  }
}
