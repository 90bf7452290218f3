import type { Branch } from '../../core/nesting.js';
import type { Recorder } from '../../core/recorder.js';
import type { Series } from '../../core/series.js';
import { beginSpan, endSpan } from '../../core/span.js';

const FREE = Symbol('free');
const SLOTS = 256;

/**
 * The runs of one block that are under way. A sequential run has the id `undefined`.
 *
 * A `Map` would cost more than the rest of a run together, so a run takes the slot that its id
 * points at, and only those that find it taken go to one. There is a single slot until runs overlap.
 */
export class Block {
  /** Its series' name, which is `(other)` past the limit of names. */
  declare readonly name: string;
  declare readonly series: Series;
  declare readonly byId: boolean;
  /** The block that was started after this one, last time. */
  successor: Block | undefined = undefined;
  size = 0;
  private ids: unknown[] = [FREE];
  private begins = [NaN];
  private others: Map<unknown, number> | undefined = undefined;
  /** The places of runs in the call tree, if there is one. */
  private branches: Map<unknown, Branch> | undefined = undefined;

  constructor(series: Series, byId: boolean) {
    this.name = series.name;
    this.series = series;
    this.byId = byId;
  }

  has(id: unknown): boolean {
    return this.size > 0 && (this.ids[this.slotOf(id)] === id || (this.others?.has(id) ?? false));
  }

  start(id: unknown, recorder: Recorder): void {
    if (!recorder.plainness.isPlain) return this.add(id, this.beginAny(id, recorder));
    const slot = this.slotOf(id);
    if (this.size > 0 || id !== id) return this.add(id, beginSpan(this.series));
    this.size = 1;
    this.ids[slot] = id;
    this.begins[slot] = beginSpan(this.series);
  }

  /** Returns false if there is no such run. */
  stop(id: unknown, recorder: Recorder): boolean {
    const slot = this.slotOf(id);
    if (this.ids[slot] !== id || this.branches !== undefined || !recorder.plainness.isPlain)
      return this.stopAny(id, recorder);
    this.ids[slot] = FREE;
    this.size--;
    endSpan(this.series, this.begins[slot]);
    return true;
  }

  /** Gives up the oldest `count` runs, and has the report say so. */
  drop(count: number, recorder: Recorder): void {
    const oldestFirst = this.runs().sort((a, b) => a[1] - b[1]);
    for (const [id] of oldestFirst.slice(0, count)) {
      recorder.drop(this.series, this.take(id)!);
      this.takeBranch(id)?.drop();
    }
  }

  private beginAny(id: unknown, recorder: Recorder): number {
    const begin = recorder.begin(this.series);
    const branch = recorder.nest(this.series, begin, 'beside');
    if (branch !== undefined) (this.branches ??= new Map()).set(id, branch);
    return begin;
  }

  private stopAny(id: unknown, recorder: Recorder): boolean {
    const begin = this.take(id);
    if (begin === undefined) return false;
    const end = recorder.end(this.series, begin);
    this.takeBranch(id)?.end(begin, end);
    return true;
  }

  private add(id: unknown, begin: number): void {
    if (this.size === 1 && this.ids.length === 1 && typeof id === 'number') this.widen();
    const slot = this.slotOf(id);
    this.size++;
    // NaN equals nothing, itself included; only a `Map` finds it again.
    if (this.ids[slot] === FREE && id === id) {
      this.ids[slot] = id;
      this.begins[slot] = begin;
    } else {
      (this.others ??= new Map()).set(id, begin);
    }
  }

  /** Removes a run, and returns when it began. */
  private take(id: unknown): number | undefined {
    const slot = this.slotOf(id);
    if (this.ids[slot] !== id) return this.takeOther(id);
    this.ids[slot] = FREE;
    this.size--;
    return this.begins[slot];
  }

  private takeBranch(id: unknown): Branch | undefined {
    const branch = this.branches?.get(id);
    this.branches?.delete(id);
    if (this.branches?.size === 0) this.branches = undefined;
    return branch;
  }

  private slotOf(id: unknown): number {
    return typeof id === 'number' ? id & (this.ids.length - 1) : 0;
  }

  private takeOther(id: unknown): number | undefined {
    const begin = this.others?.get(id);
    if (begin === undefined) return undefined;
    this.others!.delete(id);
    if (this.others!.size === 0) this.others = undefined;
    this.size--;
    return begin;
  }

  private runs(): [id: unknown, begin: number][] {
    const inSlots = this.ids.map((id, slot): [unknown, number] => [id, this.begins[slot]]);
    return [...inSlots.filter(([id]) => id !== FREE), ...(this.others ?? [])];
  }

  private widen(): void {
    const [[id, begin]] = this.runs();
    this.ids = Array.from({ length: SLOTS }, () => FREE);
    this.begins = Array.from({ length: SLOTS }, () => NaN);
    this.others = undefined;
    this.size = 0;
    this.add(id, begin);
  }
}
