import { OTHER } from '../format/row.js';
import type { WaitKind } from '../platform/cause.js';
import type { Factors, Saved, Values } from './figure-table.js';
import { LINE, WAIT } from './figures.js';
import { positionsOf, type IndexOf, type WithPositions } from './stack-rows.js';
import {
  isApplication,
  keyOfPlace,
  NOWHERE,
  placeNamed,
  plainPlace,
  Stacks,
  type Place,
} from './stacks.js';

export type WaitFigures = Saved<typeof LINE>;

/** One stack by which a wait's line was reached. */
export interface SavedWaitStack extends WaitFigures {
  /** The innermost first. */
  frames: Place[];
  /** How many of them are known to be in a loop. The last of those is the loop's body. */
  inLoop?: number;
}

/** The file is empty for the waits of a sample that had no line of the application's. */
export interface SavedLine extends Pick<Place, 'file' | 'line'>, WaitFigures {
  stacks?: SavedWaitStack[];
}

export interface SavedWait extends Saved<typeof WAIT>, WithPositions {
  kind: WaitKind;
  peer?: string;
  /** Weighted, so they tell only how to divide the figures. */
  lines?: SavedLine[];
}

/** For each node, and for each of its waits. */
const MAX_PEERS = 50;
const MAX_LINES = 50;
/** For each line. */
const MAX_STACKS = 30;
const STACK_ROOM = 1000;

/** Stands in a wait's stack before the frames that are in a loop. */
export const LOOP = placeNamed('(loop)');

const NO_LINE = [NOWHERE];

export const isLoopMark = ({ name, file }: Place): boolean => name === LOOP.name && file === '';

const isEmpty = (values: Values): boolean =>
  values[LINE.at.count] <= 0 && values[LINE.at.time] < 1e-9 && values[LINE.at.lingered] < 1e-9;

/** As a table of stacks has it, the outermost first. */
export function pathOfWaitStack({
  frames,
  inLoop,
}: Pick<SavedWaitStack, 'frames' | 'inLoop'>): Place[] {
  return (inLoop ? frames.toSpliced(inLoop, 0, LOOP) : frames).toReversed();
}

/** What the spans of one node waited for, of one kind and peer. */
export class Wait extends WAIT.Holder {
  readonly values = WAIT.blank();
  /** For each figure of a line, the stacks on which it fell. */
  private lines: (Stacks | undefined)[] | undefined = undefined;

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
    const { values } = this;
    return (
      this.lines === undefined &&
      values[LINE.at.count] === 0 &&
      values[LINE.at.time] === 0 &&
      values[LINE.at.lingered] === 0 &&
      values[LINE.at.shared] === 0
    );
  }

  addLine(path: readonly Place[], values: Values, weight: number): void {
    const stack = path.length > 0 ? path : NO_LINE;
    for (let at = 0; at < LINE.names.length; at++)
      if (values[at] !== 0) this.stacksOf(at).add(stack, weight * values[at]);
  }

  /** For the waits of one call: it has reached a stack, however often. */
  noteReached(path: readonly Place[], weight: number): void {
    if (path.length > 0) this.stacksOf(LINE.at.reached).set(path, weight);
  }

  /** The other keeps its figures. */
  addWait(other: Wait, weight: number): void {
    WAIT.add(this.values, other.values, weight);
    other.lines?.forEach((stacks, at) => stacks && this.stacksOf(at).addAll(stacks, weight));
  }

  scale(factors: Factors): void {
    WAIT.scale(this.values, factors);
    const ofLine = LINE.blank().fill(1);
    LINE.scale(ofLine, factors);
    this.lines?.forEach((stacks, at) => stacks?.scale(ofLine[at]));
  }

  clear(): void {
    WAIT.reset(this.values);
    this.lines = undefined;
  }

  /** As positions, each figure of a line is a table, in the order of `LINE`. */
  save(indexOf?: IndexOf): SavedWait {
    const { kind, peer } = this;
    const lines = indexOf ? [] : this.saveLines();
    return {
      kind,
      ...(peer !== undefined && { peer }),
      ...WAIT.save(this.values),
      ...(lines.length > 0 && { lines }),
      ...(indexOf && positionsOf(this.lines ?? [], indexOf)),
    };
  }

  stacksOf(figure: number): Stacks {
    return ((this.lines ??= [])[figure] ??= new Stacks({ left: STACK_ROOM, limit: STACK_ROOM }));
  }

  private saveLines(): SavedLine[] {
    const lines = new Map<string, StacksOfLine>();
    this.lines?.forEach((stacks, figure) =>
      stacks?.visit(({ weight }, path) => {
        if (weight === 0) return;
        const waitStack = waitStackOf(path);
        const { file = '', line = 0 } = waitStack.frames[0] ?? {};
        const fits = lines.size < MAX_LINES || lines.has(`${line} ${file}`);
        const key = fits ? `${line} ${file}` : '0 ';
        if (!lines.has(key))
          lines.set(key, fits ? new StacksOfLine(file, line) : new StacksOfLine('', 0));
        lines.get(key)!.add(waitStack, figure, weight);
      }),
    );
    return [...lines.values()].flatMap((it) => it.save() ?? []);
  }
}

type WaitStack = Pick<SavedWaitStack, 'frames' | 'inLoop'>;

function waitStackOf(path: Place[]): WaitStack {
  const shown = path.filter((it) => isLoopMark(it) || isApplication(it)).reverse();
  const inLoop = shown.findIndex(isLoopMark);
  return {
    frames: shown.filter((it) => !isLoopMark(it)).map(plainPlace),
    ...(inLoop > 0 && { inLoop }),
  };
}

/** Gathers the figures of one line. */
class StacksOfLine {
  private readonly waitStacks = new Map<string, WaitStack & { values: Values }>();

  constructor(
    private readonly file: string,
    private readonly line: number,
  ) {}

  /** Past the limit, a stack keeps only its line. */
  add(waitStack: WaitStack, figure: number, weight: number): void {
    const { waitStacks } = this;
    const keyOf = ({ frames, inLoop }: WaitStack): string => `${inLoop} ${frames.map(keyOfPlace)}`;
    const fits =
      this.file !== '' && (waitStacks.size < MAX_STACKS || waitStacks.has(keyOf(waitStack)));
    const kept = fits
      ? waitStack
      : { frames: this.file === '' ? [] : waitStack.frames.slice(0, 1) };
    const key = keyOf(kept);
    if (!waitStacks.has(key)) waitStacks.set(key, { ...kept, values: LINE.blank() });
    waitStacks.get(key)!.values[figure] += weight;
  }

  save(): SavedLine | undefined {
    const { file, line } = this;
    const waitStacks = [...this.waitStacks.values()].filter(({ values }) => !isEmpty(values));
    if (waitStacks.length === 0) return undefined;
    const sum = LINE.blank();
    for (const { values } of waitStacks) LINE.add(sum, values);
    const stacks = waitStacks.map(({ values, ...waitStack }) => ({
      ...waitStack,
      ...LINE.save(values),
    }));
    return { file, line, ...LINE.save(sum), ...(file !== '' && { stacks }) };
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
