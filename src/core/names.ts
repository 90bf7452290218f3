import { logger } from '#platform/diagnostics';
import { formatCount } from '../format/number.js';
import { OTHER } from '../format/row.js';
import { describeValue, warn } from '../input/errors.js';

const DEFAULT_MAX_NAMES = 10_000;
export const HIGHEST_MAX_NAMES = 1_000_000;

/** A name from JavaScript can be anything, and recording must not throw. */
export function toName(name: unknown): string {
  try {
    return String(name);
  } catch {
    return describeValue(name);
  }
}

/** Bounds a set of names, and warns the first time that it turns one away. */
export class NameLimit {
  private readonly what: string;
  private max: number;
  private warned = false;

  constructor(what: string, max: number = DEFAULT_MAX_NAMES) {
    this.what = what;
    this.max = max;
  }

  raise(max: number): void {
    this.max = Math.max(this.max, max);
  }

  admits(size: number, name: string): boolean {
    if (size < this.max) return true;
    // A limit of 0 belongs to the scope `(other)`, and the registry has warned of that one.
    if (!this.warned && this.max > 0) {
      this.warned = true;
      logger('limit')?.('%s: limit of %d reached', this.what, this.max);
      warn(
        `more than ${formatCount(this.max)} ${this.what}: ${describeValue(name)} and later ones ` +
          `are recorded as ${OTHER}. The option maxNames raises the limit.`,
      );
    }
    return false;
  }
}
