import { builtin } from '../realm/builtin.js';
import { process } from '../realm/host.js';

const { nextTick } = process;

/** Past this many ticks that have run, their room is given back, though more are waiting. */
const MAX_SPENT = 1024;

/**
 * The contexts of the `process.nextTick` callbacks that have yet to run. They run in order, so a queue
 * knows them by their ids, which is much cheaper than a stamp on each.
 */
export class Ticks<Context> {
  private readonly ids: number[] = [];
  private readonly contexts: (Context | undefined)[] = [];
  private first = 0;
  private end = 0;
  private hasNew = false;
  private kept: object | undefined = undefined;

  /** Whether a tick of this turn has yet to run. One that a stack overflow kept out of Node's queue never will. */
  get areWaiting(): boolean {
    return this.hasNew && this.first < this.end;
  }

  beginTurn(): void {
    this.hasNew = false;
  }

  add(id: number, context: Context | undefined): void {
    this.ids[this.end] = id;
    this.contexts[this.end++] = context;
    this.hasNew = true;
  }

  isNext(id: number): boolean {
    return this.first < this.end && this.ids[this.first] === id;
  }

  take(): Context | undefined {
    const context = this.contexts[this.first];
    this.contexts[this.first++] = undefined;
    if (this.first > MAX_SPENT) this.compact();
    else if (this.first === this.end) this.first = this.end = 0;
    return context;
  }

  /** For a tick that is not next: it is from before the hooks were set, or those before it have got lost. */
  skipTo(id: number): Context | undefined {
    while (this.first < this.end && this.ids[this.first] < id) this.take();
    return this.isNext(id) ? this.take() : undefined;
  }

  /**
   * If a full collection finds none of Node's objects for ticks, V8 forgets their shape, and `nextTick` is slow
   * from then on. So one is kept, which holds nothing of the program's.
   */
  keepShape(): void {
    if (this.kept) return;
    const keep = (): object => (this.kept = builtin('async_hooks').executionAsyncResource());
    nextTick(keep);
  }

  clear(): void {
    this.first = this.end = this.ids.length = this.contexts.length = 0;
  }

  private compact(): void {
    const { ids, contexts, first, end } = this;
    if (2 * first < end) return;
    for (let at = first; at < end; at++) {
      ids[at - first] = ids[at];
      contexts[at - first] = contexts[at];
    }
    ids.length = contexts.length = this.end = end - first;
    this.first = 0;
  }
}
