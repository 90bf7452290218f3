import { OTHER } from '../format/row.js';
import { saturate } from '../stats/arithmetic.js';
import type { CountEntry } from '../stats/entry.js';
import { announceFigure } from './first-figure.js';
import { toName, type NameLimit } from './names.js';

/** A `Map` of totals that also answers `counters.foo`, unless `foo` is a member of `Map`. */
export type CounterMap = Map<string, number> & Readonly<Record<string, number>>;

/** A counter's rare figures. `rise` is as it was at the last step down, which left `total`. */
const REGULAR = { rejected: 0, rise: 0, fall: 0, total: 0 };

export class Counters {
  readonly totals = new Map<string, number>() as CounterMap;
  private readonly limit: NameLimit;
  /** The rare figures, kept apart so that a step up touches `totals` alone. */
  private irregular: Map<string, typeof REGULAR> | undefined = undefined;

  constructor(limit: NameLimit) {
    this.limit = limit;
  }

  /** Returns the name that took the step: `(other)` if there are too many. */
  add(name: string, step: number): string {
    const total = this.totals.get(name);
    if (total === undefined || !Number.isFinite(step) || step < 0) {
      return this.addIrregular(toName(name), step);
    }
    this.totals.set(name, saturate(total + step));
    return name;
  }

  entries(scope: string): CountEntry[] {
    return Array.from(this.totals, ([name, total]) => {
      const { rejected, rise, fall, total: then } = this.irregular?.get(name) ?? REGULAR;
      return {
        scope,
        name,
        kind: 'count',
        total,
        rise: saturate(rise + (total - then)),
        fall,
        rejected,
      };
    });
  }

  clear(): void {
    for (const name of this.totals.keys()) Reflect.deleteProperty(this.totals, name);
    this.totals.clear();
    this.irregular = undefined;
  }

  private addIrregular(wanted: string, step: number): string {
    const { totals } = this;
    announceFigure();
    const name = totals.has(wanted) || this.limit.admits(totals.size, wanted) ? wanted : OTHER;
    if (!(name in totals)) {
      Object.defineProperty(totals, name, { get: () => totals.get(name), configurable: true });
    }
    const valid = Number.isFinite(step);
    const before = totals.get(name) ?? 0;
    const after = saturate(before + (valid ? step : 0));
    totals.set(name, after);
    if (!valid || step < 0) {
      const figures = this.irregular?.get(name) ?? { ...REGULAR };
      if (valid) {
        figures.rise += before - figures.total;
        figures.fall = saturate(figures.fall - step);
        figures.total = after;
      } else figures.rejected++;
      (this.irregular ??= new Map()).set(name, figures);
    }
    return name;
  }
}
