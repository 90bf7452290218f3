/** Call stacks from CPU samples, as a tree of functions. */

import { OTHER } from '../format/row.js';
import { saturate } from '../stats/arithmetic.js';

export interface Place {
  name: string;
  /** Empty for what has no source, such as garbage collection. */
  file: string;
  /** From 1, or else 0. */
  line: number;
}

export const MAX_STACK_DEPTH = 512;

export const keyOfPlace = ({ name, file, line }: Place): string =>
  `${line} ${name.length} ${name}${file}`;

export const placeNamed = (name: string): Place => ({ name, file: '', line: 0 });

/** A function under one path of callers. The root of a tree has no `place`. */
export class Stack {
  /** The milliseconds in which it was the innermost. */
  self = 0;
  callees: Map<Place, Stack> | undefined = undefined;

  constructor(readonly place?: Place) {}

  /** Visits what is below it, callers first. `path` ends in the stack, and holds only for the call. */
  visit(visitor: (stack: Stack, path: Place[]) => void, path: Place[] = []): void {
    for (const [place, callee] of this.callees ?? []) {
      path.push(place);
      visitor(callee, path);
      callee.visit(visitor, path);
      path.pop();
    }
  }

  get total(): number {
    let total = this.self;
    for (const callee of this.callees?.values() ?? []) total += callee.total;
    return saturate(total);
  }
}

/** Grows the stacks of one call tree, within a limit, with one `Place` for each function. */
export class Stacks {
  private readonly places = new Map<string, Place>();
  private readonly other = placeNamed(OTHER);
  private size = 0;

  constructor(private readonly limit: number) {}

  placeOf({ name, file, line }: Place): Place {
    const key = keyOfPlace({ name, file, line });
    const known = this.places.get(key);
    if (known || this.places.size >= this.limit) return known ?? this.other;
    const place = { name, file, line };
    this.places.set(key, place);
    return place;
  }

  /** Past a limit, `(other)` takes the place of the callers that do not fit. The innermost stays. */
  add(root: Stack, path: Place[], ms: number): void {
    let stack = root;
    for (let depth = 0; depth < path.length; depth++) {
      const known = stack.callees?.get(path[depth]);
      if (!known && (this.size >= this.limit || depth >= MAX_STACK_DEPTH - 2)) {
        stack = this.calleeOf(depth >= MAX_STACK_DEPTH - 2 ? stack : root, this.other);
        if (this.size < 2 * this.limit || stack.callees?.has(path.at(-1)!))
          stack = this.calleeOf(stack, path.at(-1)!);
        break;
      }
      stack = known ?? this.calleeOf(stack, path[depth]);
    }
    stack.self = saturate(stack.self + ms);
  }

  /** Of stacks that nothing refers to any more. */
  release(root: Stack): void {
    root.visit(() => this.size--);
  }

  private calleeOf(caller: Stack, place: Place): Stack {
    const callees = (caller.callees ??= new Map());
    if (!callees.has(place)) {
      callees.set(place, new Stack(place));
      this.size++;
    }
    return callees.get(place);
  }
}
