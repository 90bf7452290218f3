import { amount, count, type Fields } from '../input/members.js';
import { saturate } from '../stats/arithmetic.js';

export interface Figure {
  /** By default two values are added. A level tells of spans under way: a reset keeps it, and nothing scales it. */
  joined?: 'by the larger' | 'as a level';
  /** By default it always is. */
  saved?: 'unless 0' | 'if known' | 'as a flag' | 'never';
  isWhole?: true;
  /** It grows with the number of calls, and not with their time. */
  isCount?: true;
  /** The tree's tables and diffs show it, in this unit. */
  column?: 'count' | 'time';
  /** It is saved, but is no member of a report's rows. */
  isForFindings?: true;
}

/** One number for each figure of a table, in its order. An array is quick to make and to add up. */
export type Values = number[];

type SavedAs<Table, Way> = {
  [Name in keyof Table]: Table[Name] extends Way ? Name : never;
}[keyof Table];

/** The members that a profile has for a table. */
export type Saved<Table> =
  Table extends FigureTable<infer Figures>
    ? Record<Exclude<keyof Figures, SavedAs<Figures, { saved: string }>>, number> &
        Partial<Record<SavedAs<Figures, { saved: 'unless 0' | 'if known' }>, number>> &
        Partial<Record<SavedAs<Figures, { saved: 'as a flag' }>, boolean>>
    : never;

export interface Factors {
  count: number;
  time: number;
}

export class FigureTable<const Figures extends Record<string, Figure>> {
  readonly names: (keyof Figures & string)[];
  /** The index of each figure among the values. */
  readonly at: Record<keyof Figures, number>;
  /** A class to extend, which shows the array `values` of its instances as members. */
  readonly Holder: new () => Record<keyof Figures, number>;
  private readonly list: Figure[];
  private readonly joins: Figure['joined'][];
  private readonly zeros: Values;

  constructor(readonly figures: Figures) {
    this.names = Object.keys(figures);
    this.list = Object.values(figures);
    this.joins = this.list.map(({ joined }) => joined);
    this.at = Object.fromEntries(this.names.map((name, at) => [name, at])) as typeof this.at;
    this.Holder = holderOf(this.names) as typeof this.Holder;
    // It begins with fractions, so that V8 keeps it and its copies as arrays of floats.
    this.zeros = this.names.map(() => 0.5).fill(0);
  }

  blank(): Values {
    return this.zeros.slice();
  }

  /** Adds `part`, multiplied by `weight`. So -1 takes it away. */
  add(sum: Values, part: Values, weight = 1): void {
    for (let at = 0; at < part.length; at++) {
      const value = part[at];
      if (value === 0) continue;
      const joined = this.joins[at];
      if (joined === undefined) sum[at] = saturate(sum[at] + weight * value);
      else if (joined === 'as a level') sum[at] += value;
      else if (value > sum[at]) sum[at] = value;
    }
  }

  /** Multiplies those that add up. */
  scale(values: Values, { count, time }: Factors): void {
    this.list.forEach(({ joined, isWhole, isCount }, at) => {
      if (joined) return;
      const value = saturate((isCount ? count : time) * values[at]);
      values[at] = isWhole ? Math.round(value) : value;
    });
  }

  /** Sets all but the levels to 0. */
  reset(values: Values): void {
    for (let at = 0; at < values.length; at++) if (this.joins[at] !== 'as a level') values[at] = 0;
  }

  /** Between two profiles, what is left of a figure may be a rounding below zero. That is saved as 0. */
  save(values: Values, keep: (figure: Figure) => boolean = () => true): Saved<this> {
    const members: Record<string, number | boolean> = {};
    this.list.forEach((figure, at) => {
      const { saved } = figure;
      const value = Math.max(saturate(values[at]), 0);
      const isLeftOut = saved === 'never' || (value === 0 && saved && saved !== 'if known');
      if (!isLeftOut && keep(figure)) members[this.names[at]] = saved === 'as a flag' || value;
    });
    return members as Saved<this>;
  }

  load(members: Partial<Record<keyof Figures, number | boolean>>): Values {
    return this.names.map((name, at) => {
      const { saved } = this.list[at];
      if (saved === 'as a flag') return members[name] ? 1 : 0;
      return saved === 'never' ? 0 : ((members[name] as number | undefined) ?? 0);
    });
  }

  /** Throws a `Fault`, with `prefix` before the figure's name, unless `load` can take these members. */
  check(prefix: string, members: Fields): void {
    this.list.forEach(({ saved, isWhole }, at) => {
      if (saved === 'never' || saved === 'as a flag') return;
      const name = this.names[at];
      (isWhole ? count : amount)(prefix + name, members[name] ?? (saved ? 0 : members[name]));
    });
  }
}

function holderOf(names: string[]): new () => object {
  class Holder {}
  names.forEach((name, at) => {
    const member = {
      __proto__: null,
      get(this: { values: Values }): number {
        return this.values[at];
      },
      set(this: { values: Values }, value: number): void {
        this.values[at] = value;
      },
    };
    Object.defineProperty(Holder.prototype, name, member);
  });
  return Holder;
}
