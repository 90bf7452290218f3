/** What a node's spans waited for, while that is recorded and when it is merged. Times are in milliseconds. */

import { OTHER } from '../format/row.js';
import type { WaitKind } from '../platform/cause.js';
import { saturate } from '../stats/arithmetic.js';

export const WAIT_FIGURES = ['count', 'time', 'queued', 'behind'] as const;

export type WaitFigures = Record<(typeof WAIT_FIGURES)[number], number>;

/** A place in the application. The file is empty for the waits of a sample that had none. */
export interface Line {
  file: string;
  line: number;
}

export const NO_LINE: Line = { file: '', line: 0 };

export interface SavedWait extends WaitFigures {
  kind: WaitKind;
  peer?: string;
  /** How many of `count` were not in the sample that `lines` are from. */
  unsampled?: number;
  /** How many of `count` began only when the span's wait before had ended. */
  serial?: number;
  /** How many of the thread's connections to the peer have had a queue. */
  connections?: number;
  /** Weighted, so they tell only how to divide the figures. */
  lines?: (Line & WaitFigures)[];
}

/** For each node, and for each of its waits. */
const MAX_PEERS = 50;
const MAX_LINES = 50;

class Figures implements WaitFigures {
  count = 0;
  time = 0;
  queued = 0;
  behind = 0;

  add({ count, time, queued, behind }: WaitFigures, weight: number): void {
    this.count = saturate(this.count + weight * count);
    this.time = saturate(this.time + weight * time);
    this.queued = saturate(this.queued + weight * queued);
    this.behind = saturate(this.behind + weight * behind);
  }

  /** Between two profiles, what is left of a figure may be a rounding below zero. */
  figures(): WaitFigures {
    const [count, time, queued, behind] = WAIT_FIGURES.map((key) => Math.max(this[key], 0));
    return { count, time, queued, behind };
  }

  get isEmpty(): boolean {
    return this.count <= 0 && this.time < 1e-9;
  }
}

/** The waits of one node for one kind and peer. */
export class Wait extends Figures {
  unsampled = 0;
  serial = 0;
  connections = 0;
  private lines: { at: Line; figures: Figures }[] | undefined = undefined;

  constructor(
    readonly kind: WaitKind,
    readonly peer: string | undefined,
  ) {
    super();
  }

  addLine(at: Line, figures: WaitFigures, weight: number): void {
    const lines = (this.lines ??= []);
    let known = lines.find(
      (it) => it.at === at || (it.at.line === at.line && it.at.file === at.file),
    );
    if (!known && lines.length >= MAX_LINES && at !== NO_LINE)
      return this.addLine(NO_LINE, figures, weight);
    if (!known)
      lines.push(
        (known = {
          at: at === NO_LINE ? at : { file: at.file, line: at.line },
          figures: new Figures(),
        }),
      );
    known.figures.add(figures, weight);
  }

  addSaved(saved: SavedWait, weight: number): void {
    this.add(saved, weight);
    this.unsampled += weight * (saved.unsampled ?? 0);
    this.serial = saturate(this.serial + weight * (saved.serial ?? 0));
    this.connections = Math.max(this.connections, saved.connections ?? 0);
    for (const line of saved.lines ?? []) this.addLine(line, line, weight);
  }

  addWait(other: Wait): void {
    this.add(other, 1);
    this.unsampled += other.unsampled;
    this.serial += other.serial;
    if (other.connections > this.connections) this.connections = other.connections;
    if (other.lines) for (const { at, figures } of other.lines) this.addLine(at, figures, 1);
  }

  get isBlank(): boolean {
    return this.count === 0 && this.time === 0 && this.lines === undefined;
  }

  clear(): void {
    this.count = this.time = this.queued = this.behind = 0;
    this.unsampled = this.serial = this.connections = 0;
    this.lines = undefined;
  }

  save(): SavedWait {
    const { kind, peer, unsampled, serial, connections } = this;
    const lines = (this.lines ?? []).flatMap(({ at, figures }) =>
      figures.isEmpty ? [] : { ...at, ...figures.figures() },
    );
    return {
      kind,
      ...(peer !== undefined && { peer }),
      ...this.figures(),
      ...(unsampled > 0 && { unsampled }),
      ...(serial > 0 && { serial }),
      ...(connections > 0 && { connections }),
      ...(lines.length > 0 && { lines }),
    };
  }
}

/** The wait of a node for a kind and peer, which is made on first use. */
export function waitOf(
  node: { waits: Wait[] | undefined },
  kind: WaitKind,
  peer: string | undefined,
): Wait {
  const waits = (node.waits ??= []);
  for (const wait of waits) if (wait.kind === kind && wait.peer === peer) return wait;
  if (waits.length >= MAX_PEERS && peer !== undefined && peer !== OTHER)
    return waitOf(node, kind, OTHER);
  // A later release may know more kinds.
  if (waits.length >= 2 * MAX_PEERS && kind !== 'other') return waitOf(node, 'other', undefined);
  const wait = new Wait(kind, peer);
  waits.push(wait);
  return wait;
}
