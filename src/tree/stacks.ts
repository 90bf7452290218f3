/**
 * Weights on call stacks. The same table holds the milliseconds of CPU samples, the figures of a wait's
 * lines, and how often a span began on a line.
 */

import { OTHER } from '../format/row.js';
import { isLibraryFile, isRuntimeFile, packageOfFile, type Place } from '../platform/place.js';
import { saturate } from '../stats/arithmetic.js';

export type { Place };

export interface Weighed extends Place {
  weight: number;
}

/** How many more nodes, or stacks, there may be. */
export interface Room {
  left: number;
}

export const MAX_STACK_DEPTH = 512;
/** For a table that is only ever read by its innermost places. */
const SMALL_ROOM = 300;
const TALLIED_PLACES = 8;
/** Past this many callees, those of a stack are looked up in a map. */
const FEW_CALLEES = 16;

export const keyOfPlace = ({ name, file, line }: Place): string =>
  `${line} ${name.length} ${name}${file}`;

export const placeNamed = (name: string): Place => ({ name, file: '', line: 0 });

export const OTHER_PLACE = placeNamed(OTHER);
/** Stands among a stall's functions for the time in which the whole process did not run. */
export const PAUSED = placeNamed('(paused)');
/** All code from `eval` and `new Function`, as a program can make ever new names. Its time is its caller's. */
export const GENERATED_PLACE = placeNamed('(generated code)');
export const NOWHERE = placeNamed('');

export const plainPlace = ({ name, file, line }: Place): Place => ({ name, file, line });

export const isApplication = ({ file }: Place): boolean =>
  file !== '' && !isRuntimeFile(file) && !isLibraryFile(file);

const IMPORT = 'import ';

/** For the frame that stands for loading a script: it names the package, or else the file. */
export const importName = (url: string): string =>
  IMPORT + (isLibraryFile(url) ? packageOfFile(url) : `./${url.slice(url.lastIndexOf('/') + 1)}`);

/** What a frame loads, if it is such a one. */
export const importedBy = ({ name }: Place): string | undefined =>
  name.startsWith(IMPORT) ? name.slice(IMPORT.length) : undefined;

/** A place under one path of callers. There may be 100,000, so it has no container of its own. */
export class Stack {
  /** What fell on it while it was the innermost. */
  weight = 0;
  lastCallee: Stack | undefined = undefined;

  constructor(
    readonly place: Place,
    readonly previous?: Stack,
  ) {}

  /** In the order in which they came. */
  get callees(): Stack[] {
    const callees: Stack[] = [];
    for (let callee = this.lastCallee; callee; callee = callee.previous) callees.push(callee);
    return callees.reverse();
  }
}

export class Stacks {
  readonly root = new Stack(NOWHERE);
  /** How many stacks it has. */
  size = 0;
  private wide: Map<Stack, Map<Place, Stack>> | undefined = undefined;
  /** CPU samples come late, and follow it to where its weights have gone. */
  private movedTo: Stacks | undefined = undefined;

  /** Tables may share their room. When that is used up, it is allowed once more for innermost places. */
  constructor(private readonly room = { left: SMALL_ROOM, limit: SMALL_ROOM }) {}

  /** `path` begins with the outermost. Past a limit, `(other)` stands for the callers that do not fit. */
  add(path: readonly Place[], weight: number): void {
    if (this.movedTo) return this.movedTo.add(path, weight);
    const { room, root } = this;
    let stack = root;
    for (let depth = 0; depth < path.length; depth++) {
      const known = this.find(stack, path[depth]);
      const isTooDeep = depth >= MAX_STACK_DEPTH - 2;
      if (!known && (room.left <= 0 || isTooDeep)) {
        const innermost = path[path.length - 1];
        stack = this.calleeOf(isTooDeep ? stack : root, OTHER_PLACE);
        if (room.left > -room.limit || this.find(stack, innermost))
          stack = this.calleeOf(stack, innermost);
        break;
      }
      stack = known ?? this.grow(stack, path[depth]);
    }
    stack.weight = saturate(stack.weight + weight);
  }

  addAll(other: Stacks): void {
    other.visit(({ weight }, path) => weight !== 0 && this.add(path, weight));
  }

  /** Moves another's weights here. */
  take(other: Stacks): void {
    if (other.room === this.room && !this.movedTo) {
      this.size += other.size;
      other.size = 0;
      this.join(this.root, other.root);
    } else {
      other.release();
      this.addAll(other);
    }
    other.movedTo = this;
  }

  /** Takes the weights off the stacks that begin with `outermost`, and returns their sum. With `callers`, those take its place. */
  moveFrom(outermost: Place, callers?: Place[]): number {
    let sum = 0;
    const from = this.find(this.root, outermost);
    if (!from) return 0;
    this.visit((stack, path) => {
      const { weight } = stack;
      stack.weight = 0;
      sum += weight;
      if (callers && weight !== 0) this.add([...callers, ...path], weight);
    }, from);
    return sum;
  }

  /** Gives its room back, as nothing refers to it any more. */
  release(): void {
    this.room.left += this.size;
    this.size = 0;
  }

  /** Callers come first. `path` ends in the stack, and holds only for the call. */
  visit(visitor: (stack: Stack, path: Place[]) => void, from = this.root): void {
    const path: Place[] = [];
    function descend(stack: Stack): void {
      visitor(stack, path);
      for (const callee of stack.callees) {
        path.push(callee.place);
        descend(callee);
        path.pop();
      }
    }
    descend(from);
  }

  get total(): number {
    let total = 0;
    this.visit(({ weight }) => (total += weight));
    return saturate(total);
  }

  totalUnder(outermost: Place): number {
    let total = 0;
    const from = this.find(this.root, outermost);
    if (from) this.visit(({ weight }) => (total += weight), from);
    return total;
  }

  /** Each weight under the innermost place of the application's, or else of a package's, or else of all. */
  byPlace(): Map<string, Weighed> {
    const places = new Map<string, Weighed>();
    this.visit(({ weight }, path) => {
      if (weight === 0) return;
      const { name, file, line } =
        path.findLast(isApplication) ??
        path.findLast((it) => isLibraryFile(it.file)) ??
        path.at(-1) ??
        NOWHERE;
      const key = keyOfPlace({ name, file, line });
      places.set(key, {
        name,
        file,
        line,
        weight: saturate((places.get(key)?.weight ?? 0) + weight),
      });
    });
    return places;
  }

  /** The few heaviest of those, as a profile holds them. */
  tally(): Weighed[] {
    return Array.from(this.byPlace().values(), (it) => ({ ...it, weight: rounded(it.weight) }))
      .filter(({ name, file, weight }) => weight > 0 && name + file !== '')
      .sort((a, b) => b.weight - a.weight)
      .slice(0, TALLIED_PLACES);
  }

  /** For a stack that takes room here already. Callees that `target` lacks move over whole. */
  private join(target: Stack, stack: Stack): void {
    target.weight = saturate(target.weight + stack.weight);
    for (const callee of stack.callees) {
      const known = this.find(target, callee.place);
      if (known) this.join(known, callee);
      else {
        const moved = this.grow(target, callee.place);
        moved.weight = callee.weight;
        moved.lastCallee = callee.lastCallee;
      }
      this.room.left++;
      this.size--;
    }
  }

  private calleeOf(caller: Stack, place: Place): Stack {
    return this.find(caller, place) ?? this.grow(caller, place);
  }

  private find(caller: Stack, place: Place): Stack | undefined {
    let callee = caller.lastCallee;
    for (let tried = 0; callee !== undefined; callee = callee.previous) {
      if (callee.place === place) return callee;
      if (++tried === FEW_CALLEES) return this.indexOf(caller).get(place);
    }
    return undefined;
  }

  private indexOf(caller: Stack): Map<Place, Stack> {
    const wide = (this.wide ??= new Map());
    if (!wide.has(caller)) wide.set(caller, new Map(caller.callees.map((it) => [it.place, it])));
    return wide.get(caller);
  }

  private grow(caller: Stack, place: Place): Stack {
    const callee = (caller.lastCallee = new Stack(place, caller.lastCallee));
    this.wide?.get(caller)?.set(place, callee);
    this.room.left--;
    this.size++;
    return callee;
  }
}

/** To a microsecond. */
export const rounded = (weight: number): number => Math.round(weight * 1000) / 1000;
