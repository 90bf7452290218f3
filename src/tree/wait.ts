import { OTHER } from '../format/row.js';
import type { WaitKind } from '../platform/cause.js';
import type { Saved, Values } from './figure-table.js';
import { LINE, WAIT } from './figures.js';
import { Stacks, type Place } from './stacks.js';

export type WaitFigures = Saved<typeof LINE>;

/** The file is empty for the waits of a sample that had no line of the application's. */
type SavedLine = Pick<Place, 'file' | 'line'> & WaitFigures;

export interface SavedWait extends Saved<typeof WAIT> {
  kind: WaitKind;
  peer?: string;
  /** Weighted, so they tell only how to divide the figures. */
  lines?: SavedLine[];
}

/** For each node, and for each of its waits. */
const MAX_PEERS = 50;
const MAX_LINES = 50;

const isEmpty = (values: Values): boolean =>
  values[LINE.at.count] <= 0 && values[LINE.at.time] < 1e-9;

/** What the spans of one node waited for, of one kind and peer. */
export class Wait extends WAIT.Holder {
  readonly values = WAIT.blank();
  /** For each figure of a line, the stacks on which it fell. */
  private lines: Stacks[] | undefined = undefined;

  constructor(
    readonly kind: WaitKind,
    readonly peer: string | undefined,
  ) {
    super();
  }

  get isEmpty(): boolean {
    return isEmpty(this.values);
  }

  /** Whether nothing has been added since it was cleared. */
  get isBlank(): boolean {
    return this.lines === undefined && this.isEmpty;
  }

  addLine(path: readonly Place[], values: Values, weight: number): void {
    this.linesToAddTo().forEach((stacks, at) => stacks.add(path, weight * values[at]));
  }

  /** The other keeps its figures. */
  addWait(other: Wait): void {
    WAIT.add(this.values, other.values);
    other.lines?.forEach((stacks, at) => this.linesToAddTo()[at].addAll(stacks));
  }

  clear(): void {
    WAIT.reset(this.values);
    this.lines = undefined;
  }

  save(): SavedWait {
    const { kind, peer } = this;
    const lines = this.saveLines();
    return {
      kind,
      ...(peer !== undefined && { peer }),
      ...WAIT.save(this.values),
      ...(lines.length > 0 && { lines }),
    };
  }

  private linesToAddTo(): Stacks[] {
    return (this.lines ??= LINE.names.map(() => new Stacks()));
  }

  private saveLines(): SavedLine[] {
    const lines = new Map<string, { file: string; line: number; values: Values }>();
    this.lines?.forEach((stacks, at) => {
      for (const place of stacks.byPlace().values()) {
        const fits = lines.size < MAX_LINES || lines.has(`${place.line} ${place.file}`);
        const { file, line } = fits ? place : { file: '', line: 0 };
        const key = `${line} ${file}`;
        if (!lines.has(key)) lines.set(key, { file, line, values: LINE.blank() });
        lines.get(key)!.values[at] += place.weight;
      }
    });
    return [...lines.values()].flatMap(({ values, ...place }) =>
      isEmpty(values) ? [] : { ...place, ...LINE.save(values) },
    );
  }
}

/** The wait of a node for a kind and peer, which is made on first use. */
export function waitOf(
  node: { waits: Wait[] | undefined },
  kind: WaitKind,
  peer: string | undefined,
): Wait {
  const { waits } = node;
  if (waits === undefined) return (node.waits = [new Wait(kind, peer)])[0];
  for (let at = 0; at < waits.length; at++)
    if (waits[at].kind === kind && waits[at].peer === peer) return waits[at];
  if (waits.length >= MAX_PEERS && peer !== undefined && peer !== OTHER)
    return waitOf(node, kind, OTHER);
  // A later release may know more kinds.
  if (waits.length >= 2 * MAX_PEERS && kind !== 'other') return waitOf(node, 'other', undefined);
  const wait = new Wait(kind, peer);
  waits.push(wait);
  return wait;
}
