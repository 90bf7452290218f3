import { OTHER } from '../format/row.js';
import { saturate } from './arithmetic.js';
import type { CountEntry } from './entry.js';
import { toName, type NameLimit } from './names.js';

/** A `Map` of totals that also answers `counters.foo`, unless `foo` is a member of `Map`. */
export type CounterMap = Map<string, number> & Readonly<Record<string, number>>;

export class Counters {
  readonly totals = new Map<string, number>() as CounterMap;
  private readonly limit: NameLimit;
  /** The rare figures, kept apart so that a step up touches `totals` alone. */
  private irregular: Map<string, { rejected: number; decrease: number }> | undefined = undefined;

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
      const { rejected = 0, decrease = 0 } = this.irregular?.get(name) ?? {};
      return { scope, name, kind: 'count', total, decrease, rejected };
    });
  }

  clear(): void {
    for (const name of this.totals.keys()) Reflect.deleteProperty(this.totals, name);
    this.totals.clear();
    this.irregular = undefined;
  }

  private addIrregular(wanted: string, step: number): string {
    const { totals } = this;
    const name = totals.has(wanted) || this.limit.admits(totals.size, wanted) ? wanted : OTHER;
    if (!(name in totals)) {
      Object.defineProperty(totals, name, { get: () => totals.get(name), configurable: true });
    }
    const valid = Number.isFinite(step);
    totals.set(name, saturate((totals.get(name) ?? 0) + (valid ? step : 0)));
    if (!valid || step < 0) {
      const figures = this.irregular?.get(name) ?? { rejected: 0, decrease: 0 };
      if (valid) figures.decrease = saturate(figures.decrease - step);
      else figures.rejected++;
      (this.irregular ??= new Map()).set(name, figures);
    }
    return name;
  }
}
