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

  get isEmpty(): boolean {
    return this.first === this.end;
  }

  add(id: number, context: Context | undefined): void {
    this.ids[this.end] = id;
    this.contexts[this.end++] = context;
  }

  isNext(id: number): boolean {
    return this.first < this.end && this.ids[this.first] === id;
  }

  take(): Context | undefined {
    const context = this.contexts[this.first];
    this.contexts[this.first++] = undefined;
    if (this.first === this.end || (this.first > MAX_SPENT && 2 * this.first > this.end))
      this.compact();
    return context;
  }

  clear(): void {
    this.first = this.end = this.ids.length = this.contexts.length = 0;
  }

  private compact(): void {
    const { ids, contexts, first } = this;
    for (let at = first; at < this.end; at++) {
      ids[at - first] = ids[at];
      contexts[at - first] = contexts[at];
      contexts[at] = undefined;
    }
    this.end -= first;
    this.first = 0;
    if (first > MAX_SPENT) ids.length = contexts.length = this.end;
  }
}
