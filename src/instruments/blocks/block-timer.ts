/** block-timer's instrument: blocks that are started and stopped by name, or by name and id. */

import { toName } from '../../core/names.js';
import { Recorder } from '../../core/recorder.js';
import { openStore } from '../../core/registry.js';
import type { Store } from '../../core/store.js';
import { formatMilliseconds } from '../../format/duration.js';
import { formatCount } from '../../format/number.js';
import { remarks } from '../../format/remarks.js';
import { escapeControls } from '../../format/text.js';
import { failure } from '../../input/errors.js';
import type { DistributionEntry } from '../../stats/entry.js';
import { printReport, type ReportOptions } from '../report.js';
import type { Argument, BlockTimer as Api, BlockTimerClass } from './api.js';
import { newOptional, Stub } from './block-stub.js';
import { Block } from './block.js';

export type { BlockTimerOptions } from './api.js';
export type BlockTimer = Api;

/** When a timer has this many runs under way, the older half is taken to have been abandoned. */
const MAX_RUNNING = 50_000;

class LiveBlockTimer implements BlockTimer {
  static readonly Stub = Stub;
  static readonly stub = Stub.stub;

  isStub = false;
  declare private readonly store: Store;
  declare private readonly recorder: Recorder;
  private readonly blocks = new Map<string, Block>();
  /** The block that was started last. It is likely to be stopped next, and its successor started. */
  private latest: Block | undefined = undefined;
  private running = 0;
  private maxRunning = MAX_RUNNING;
  /** Runs that were given up. That many unknown stops are not the application's mistake. */
  private forgiven = 0;

  constructor(options?: Argument) {
    this.store = openStore(typeof options === 'object' && options !== null ? options : {});
    this.recorder = new Recorder(this.store);
    // In block-timer these are closures, which work without their `this`.
    for (const key of ['start', 'stop', 'toString', 'inspect'] as const) {
      const value = (this[key] as () => unknown).bind(this);
      Object.defineProperty(this, key, { value, writable: true, configurable: true });
    }
  }

  static create(options?: Argument): BlockTimer {
    return new LiveBlockTimer(options);
  }

  start(name: string, id?: unknown): this {
    if (this.isStub) return this;
    id ??= undefined;
    const guess = this.latest?.successor;
    const isGuessed = guess !== undefined && guess.name === name && this.running < this.maxRunning;
    const block = (this.latest = isGuessed ? guess : this.blockToStart(name, id));
    if (block.byId !== (id !== undefined) || block.has(id)) throw cannotStart(name, id, block);
    this.running++;
    block.start(id, this.recorder);
    return this;
  }

  stop(name: string, id?: unknown): this {
    if (this.isStub) return this;
    id ??= undefined;
    const { latest } = this;
    if (latest === undefined || latest.name !== name || !latest.stop(id, this.recorder))
      return this.stopAny(name, id);
    this.running--;
    return this;
  }

  toString(): string {
    if (this.isStub) return '';
    const blocks = this.store.distributions().filter(({ kind }) => kind === 'time');
    if (blocks.length === 0) return 'NO TIMERS TO OUTPUT';
    return `TIMER RESULTS:\n${blocks.map(resultLine).join('')}`;
  }

  inspect(): string {
    return this.toString();
  }

  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  log(): this {
    if (!this.isStub) console.log(this.toString());
    return this;
  }

  dump(options?: ReportOptions): void {
    if (!this.isStub) printReport(this.store, options);
  }

  stub(): this {
    for (const block of this.blocks.values()) block.drop(block.size, this.recorder);
    this.blocks.clear();
    this.isStub = true;
    return this;
  }

  private blockToStart(name: string, id: unknown): Block {
    if (this.running >= this.maxRunning) this.dropAbandoned();
    const block = this.blocks.get(name) ?? this.addBlock(name, id);
    if (this.latest !== undefined && block.name === name) this.latest.successor = block;
    return block;
  }

  private stopAny(name: string, id: unknown): this {
    const block = this.blocks.get(name);
    if (!block?.stop(id, this.recorder) && !block?.stop(otherSpelling(id), this.recorder))
      return this.stopUnknown(name, id, block);
    this.running--;
    if (block.name !== name) this.forgetIfIdle(name, block);
    return this;
  }

  private addBlock(name: string, id: unknown): Block {
    const block = new Block(this.store.hold(name), id !== undefined);
    this.blocks.set(name, block);
    return block;
  }

  /** Blocks past the limit of names are kept only while they run. */
  private forgetIfIdle(name: string, block: Block): void {
    if (block.size === 0 && block.name !== toName(name)) this.blocks.delete(name);
  }

  private stopUnknown(name: string, id: unknown, block: Block | undefined): this {
    if (block && block.byId !== (id !== undefined)) throw mixedModes(name, block);
    if (this.forgiven === 0) throw misuse('NOT_RUNNING', name, id, 'stopped without being started');
    this.forgiven--;
    return this;
  }

  private dropAbandoned(): void {
    for (const [name, block] of this.blocks) {
      const count = block.name === toName(name) ? block.size >> 1 : block.size;
      block.drop(count, this.recorder);
      this.running -= count;
      this.forgiven += count;
      this.forgetIfIdle(name, block);
    }
    this.maxRunning = Math.max(MAX_RUNNING, 2 * this.running);
  }
}

/** block-timer used ids as property keys, so a run started as `1` could be stopped as `'1'`. */
function otherSpelling(id: unknown): unknown {
  if (typeof id === 'number') return String(id);
  return typeof id === 'string' && String(Number(id)) === id ? Number(id) : id;
}

function misuse(code: string, name: string, id: unknown, what: string): Error {
  const which = id === undefined ? '' : `, id [${toName(id)}]`;
  return failure(`ERR_TICKMARK_BLOCK_${code}`, `Timer [${toName(name)}]${which} ${what}.`);
}

function cannotStart(name: string, id: unknown, block: Block): Error {
  if (block.byId !== (id !== undefined)) return mixedModes(name, block);
  return misuse('RUNNING', name, id, 'started again without being stopped');
}

function mixedModes(name: string, { byId }: Block): Error {
  const what = byId
    ? 'initialised with an id then called anonymously'
    : 'initialised anonymously then called with an id';
  return misuse('MIXED', name, undefined, what);
}

function resultLine(entry: DistributionEntry): string {
  const { cnt, avg, sum } = entry.summary.stats();
  const runs = cnt > 1 ? `${formatCount(cnt)} x ${formatMilliseconds(avg)} = ` : '';
  const remark = remarks(entry);
  const figures = `${runs}${formatMilliseconds(sum)}${remark && ` (${remark})`}`;
  return `* ${escapeControls(entry.name)}: ${figures}\n`;
}

export const BlockTimer: BlockTimerClass = newOptional(LiveBlockTimer);
