/** Folds each run of library frames in the flame graph into one box, in the page. */

import type { FlameBox } from './model.js';

export class LibraryRuns {
  private readonly shown = new Map<FlameBox, FlameBox[]>();
  /** The frames that each folded box stands for. */
  private readonly frames = new Map<FlameBox, FlameBox[]>();

  /** A box's children, with one box for all that begin in one library. */
  childrenOf(box: FlameBox): FlameBox[] {
    const [, , , , children, library] = box;
    // Inside a run that has been opened, every frame shows.
    if (library !== undefined) return children;
    if (!this.shown.has(box)) {
      const libraries = new Set(children.flatMap((it) => it[5] ?? []));
      const folded = [...libraries].map((name) =>
        this.fold(
          name,
          children.filter((it) => it[5] === name),
        ),
      );
      this.shown.set(box, [...children.filter((it) => it[5] === undefined), ...folded]);
    }
    return this.shown.get(box)!;
  }

  isFolded(box: FlameBox): boolean {
    return this.frames.has(box);
  }

  open(parent: FlameBox, folded: FlameBox): void {
    this.shown.set(
      parent,
      this.childrenOf(parent).flatMap((it) => (it === folded ? this.frames.get(it)! : [it])),
    );
  }

  /** It keeps the time of the whole run, and has below it the application's code that the run calls. */
  private fold(library: string, frames: FlameBox[]): FlameBox {
    const box: FlameBox = [library, 'library', 0, 0, []];
    let count = 0;
    const take = (it: FlameBox): void => {
      if (it[5] === undefined) return void box[4].push(it);
      count++;
      box[2] += it[2];
      box[3] += it[3];
      it[4].forEach(take);
    };
    frames.forEach(take);
    if (count === 1 && frames[0][0] === library) return frames[0];
    box[0] = `▸ ${library}`;
    box[4] = merged(box[4]);
    this.frames.set(box, frames);
    return box;
  }
}

/** A run may call one function by many routes. */
function merged(boxes: FlameBox[]): FlameBox[] {
  const byName = new Map<string, FlameBox>();
  for (const [name, kind, self, busy, children, library] of boxes) {
    const sum: FlameBox = byName.get(name) ?? [name, kind, 0, 0, [], library];
    byName.set(name, [name, kind, sum[2] + self, sum[3] + busy, [...sum[4], ...children], library]);
  }
  for (const box of byName.values()) box[4] = merged(box[4]);
  return [...byName.values()];
}
