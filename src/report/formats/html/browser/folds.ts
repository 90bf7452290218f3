/** The boxes of the flame graph as they are shown, in the page: each run of one package's frames is folded into one. */

import type { FlameBox } from '../model.js';

const NODE = 'Node';

export interface Shown {
  readonly name: string;
  readonly kind: FlameBox[1];
  readonly library: string | undefined;
  /** What it stands for: one box, or the first frames of a package's runs. */
  readonly boxes: FlameBox[];
  readonly isFold?: true;
}

const below = new WeakMap<Shown, { open?: Shown[]; closed?: Shown[] }>();

/** For a box that was made by merging, those that it was made of. */
const origins = new WeakMap<FlameBox, FlameBox[]>();

export const originsOf = (box: FlameBox): FlameBox[] =>
  origins.get(box)?.flatMap(originsOf) ?? [box];

export const shownOf = (box: FlameBox, library = box[5]): Shown => ({
  name: box[0],
  kind: box[1],
  library,
  boxes: [box],
});

/** What Node does for a package is that package's. */
const isWithin = (box: FlameBox, library: string | undefined): boolean =>
  library !== undefined && (box[5] === library || box[5] === NODE);

/** The same objects every time, so that a zoom can refer to them. */
export function childrenOf(shown: Shown, unfolded: Shown[]): Shown[] {
  const { boxes, library, isFold } = shown;
  if (!below.has(shown)) below.set(shown, {});
  const known = below.get(shown)!;
  if (isFold && !unfolded.includes(shown))
    return (known.closed ??= grouped(merged(runOf(shown).exits), undefined));
  return (known.open ??= grouped(isFold ? merged(boxes) : boxes[0][4], library));
}

function grouped(boxes: FlameBox[], open: string | undefined): Shown[] {
  const folds = new Map<string, Shown>();
  const plain: Shown[] = [];
  for (const box of boxes) {
    const [name, , , , , library] = box;
    // The garbage collector and its like have one frame.
    if (library === undefined || library === name) plain.push(shownOf(box));
    else if (isWithin(box, open)) plain.push(shownOf(box, open));
    else if (folds.has(library)) folds.get(library)!.boxes.push(box);
    else
      folds.set(library, { name: library, kind: 'library', library, boxes: [box], isFold: true });
  }
  return [...plain, ...folds.values()];
}

/** A fold's own frames, and those of others that they call. */
export function runOf({ boxes, library }: Shown): { frames: FlameBox[]; exits: FlameBox[] } {
  const frames = [...boxes];
  const exits: FlameBox[] = [];
  for (const frame of frames)
    for (const box of frame[4]) (isWithin(box, library) ? frames : exits).push(box);
  return { frames, exits };
}

/** A run may call one function by many routes. */
function merged(boxes: FlameBox[]): FlameBox[] {
  const byName = new Map<string, FlameBox[]>();
  for (const box of boxes) (byName.get(box[0]) ?? byName.set(box[0], []).get(box[0])!).push(box);
  return Array.from(byName.values(), (alike) => {
    const [[name, kind, , , , library]] = alike;
    const sumOf = (at: 2 | 3): number => alike.reduce((sum, it) => sum + it[at], 0);
    if (alike.length === 1) return alike[0];
    const box: FlameBox = [
      name,
      kind,
      sumOf(2),
      sumOf(3),
      merged(alike.flatMap((it) => it[4])),
      library,
    ];
    origins.set(box, alike);
    return box;
  });
}
