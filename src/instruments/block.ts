import type { Series } from '../core/series.js';

/** The runs of one block that are under way. A sequential run has the id `undefined`. */
export class Block {
  readonly series: Series;
  readonly byId: boolean;
  /** The oldest run has fields of its own, so runs that never overlap never touch the map. */
  private hasFirst = false;
  private firstId: unknown = undefined;
  private firstBegin = NaN;
  private others: Map<unknown, number> | undefined = undefined;

  constructor(series: Series, byId: boolean) {
    this.series = series;
    this.byId = byId;
  }

  get size(): number {
    return Number(this.hasFirst) + (this.others?.size ?? 0);
  }

  has(id: unknown): boolean {
    return (this.hasFirst && this.firstId === id) || (this.others?.has(id) ?? false);
  }

  add(id: unknown, begin: number): void {
    if (this.size > 0) {
      (this.others ??= new Map()).set(id, begin);
      return;
    }
    this.hasFirst = true;
    this.firstId = id;
    this.firstBegin = begin;
  }

  /** Removes a run, and returns when it began. */
  take(id: unknown): number | undefined {
    if (this.hasFirst && this.firstId === id) {
      this.hasFirst = false;
      this.firstId = undefined;
      return this.firstBegin;
    }
    const begin = this.others?.get(id);
    this.others?.delete(id);
    return begin;
  }

  /** Gives up the oldest `count` runs, and has the report say so. */
  drop(count: number): void {
    const ids = [...(this.hasFirst ? [this.firstId] : []), ...(this.others?.keys() ?? [])];
    for (const id of ids.slice(0, count)) this.take(id);
    this.series.running -= count;
    this.series.dropped += count;
  }
}
