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

/** A place under one path of callers, as a reader of the table sees it. */
export class Stack {
  constructor(
    private readonly table: Stacks,
    private readonly id: number,
  ) {}

  get place(): Place {
    return this.table.places[this.id];
  }

  /** What fell on it while it was the innermost. */
  get weight(): number {
    return this.table.weights[this.id];
  }

  /** In the order in which they came. */
  get callees(): Stack[] {
    return this.table.calleesOf(this.id).map((id) => new Stack(this.table, id));
  }
}

const ROOT = 0;
/** The root is nobody's callee, so its number also stands for none. */
const NONE = ROOT;
/** The links of a stack: its caller, its latest callee, and the callee of its caller's that came before it. */
const CALLER = 0;
const LAST_CALLEE = 1;
const PREVIOUS = 2;
const LINKS = 3;
const NO_LINKS = new Int32Array(LINKS);

/** There may be 100,000 stacks in a running program, so a stack is only a number, which is higher than its caller's. */
export class Stacks {
  readonly places: Place[] = [NOWHERE];
  readonly weights: number[] = [0];
  private links = NO_LINKS;
  /** How much of the room it has taken. */
  private taken = 0;
  private wide: Map<number, Map<Place, number>> | undefined = undefined;
  /** CPU samples come late, and follow it to where its weights have gone. */
  private movedTo: Stacks | undefined = undefined;

  /** Tables may share their room. When that is used up, it is allowed once more for innermost places. */
  constructor(private readonly room = { left: SMALL_ROOM, limit: SMALL_ROOM }) {}

  get root(): Stack {
    return new Stack(this, ROOT);
  }

  callerOf(id: number): number {
    return this.links[LINKS * id + CALLER];
  }

  calleesOf(id: number): number[] {
    const { links } = this;
    const callees: number[] = [];
    for (let it = links[LINKS * id + LAST_CALLEE]; it !== NONE; it = links[LINKS * it + PREVIOUS])
      callees.push(it);
    return callees.reverse();
  }

  /** `path` begins with the outermost. Past a limit, `(other)` stands for the callers that do not fit. */
  add(path: readonly Place[], weight: number): void {
    if (this.movedTo) this.movedTo.add(path, weight);
    else this.addTo(this.idOf(path), weight);
  }

  set(path: readonly Place[], weight: number): void {
    this.weights[this.idOf(path)] = weight;
  }

  addAll(other: Stacks, factor = 1): void {
    other.visit(({ weight }, path) => weight !== 0 && this.add(path, factor * weight));
  }

  scale(factor: number): void {
    this.weights.forEach((weight, id) => (this.weights[id] = saturate(factor * weight)));
  }

  /** Moves another's weights here. Stacks that took their room here already all fit. */
  take(other: Stacks): void {
    other.release();
    if (other.room === this.room && !this.movedTo) {
      const ids = [ROOT];
      for (let id = 1; id < other.places.length; id++)
        ids.push(this.calleeOf(ids[other.callerOf(id)], other.places[id]));
      other.weights.forEach((weight, id) => this.addTo(ids[id], weight));
    } else this.addAll(other);
    other.movedTo = this;
  }

  /** Takes the weights off the stacks that begin with `outermost`, and returns their sum. With `callers`, those take its place. */
  moveFrom(outermost: Place, callers?: Place[]): number {
    let sum = 0;
    const from = this.find(ROOT, outermost);
    if (!from) return 0;
    this.descend(from, [], (id, path) => {
      const weight = this.weights[id];
      this.weights[id] = 0;
      sum += weight;
      if (callers && weight !== 0) this.add([...callers, ...path], weight);
    });
    return sum;
  }

  /** Gives its room back, as nothing refers to it any more. */
  release(): void {
    this.room.left += this.taken;
    this.taken = 0;
  }

  /** Callers come first. `path` ends in the stack, and holds only for the call. */
  visit(visitor: (stack: Stack, path: Place[]) => void): void {
    this.descend(ROOT, [], (id, path) => visitor(new Stack(this, id), path));
  }

  get total(): number {
    return saturate(this.weights.reduce((total, weight) => total + weight));
  }

  totalUnder(outermost: Place): number {
    let total = 0;
    const from = this.find(ROOT, outermost);
    if (from) this.descend(from, [], (id) => (total += this.weights[id]));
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

  private idOf(path: readonly Place[]): number {
    const { room } = this;
    let id = ROOT;
    for (let depth = 0; depth < path.length; depth++) {
      const known = this.find(id, path[depth]);
      const isTooDeep = depth >= MAX_STACK_DEPTH - 2;
      if (!known && (room.left <= 0 || isTooDeep)) {
        const innermost = path[path.length - 1];
        id = this.calleeOf(isTooDeep ? id : ROOT, OTHER_PLACE);
        const fits = room.left > -room.limit || this.find(id, innermost);
        return fits ? this.calleeOf(id, innermost) : id;
      }
      id = known || this.grow(id, path[depth]);
    }
    return id;
  }

  private descend(id: number, path: Place[], visitor: (id: number, path: Place[]) => void): void {
    visitor(id, path);
    for (const callee of this.calleesOf(id)) {
      path.push(this.places[callee]);
      this.descend(callee, path, visitor);
      path.pop();
    }
  }

  private addTo(id: number, weight: number): void {
    this.weights[id] = saturate(this.weights[id] + weight);
  }

  private calleeOf(caller: number, place: Place): number {
    return this.find(caller, place) || this.grow(caller, place);
  }

  private find(caller: number, place: Place): number {
    const { links, places } = this;
    let id = links[LINKS * caller + LAST_CALLEE];
    for (let tried = 0; id !== NONE && places[id] !== place; id = links[LINKS * id + PREVIOUS])
      if (++tried === FEW_CALLEES) return this.indexOf(caller).get(place) ?? NONE;
    return id;
  }

  private indexOf(caller: number): Map<Place, number> {
    const wide = (this.wide ??= new Map());
    if (!wide.has(caller))
      wide.set(caller, new Map(this.calleesOf(caller).map((id) => [this.places[id], id])));
    return wide.get(caller);
  }

  private grow(caller: number, place: Place): number {
    const id = this.places.push(place) - 1;
    this.weights.push(0);
    if (LINKS * id === this.links.length) {
      const larger = new Int32Array(LINKS * (id + (id >> 1) + 4));
      larger.set(this.links);
      this.links = larger;
    }
    const { links } = this;
    links[LINKS * id + CALLER] = caller;
    links[LINKS * id + PREVIOUS] = links[LINKS * caller + LAST_CALLEE];
    links[LINKS * caller + LAST_CALLEE] = id;
    this.wide?.get(caller)?.set(place, id);
    this.room.left--;
    this.taken++;
    return id;
  }
}

/** To a microsecond. */
export const rounded = (weight: number): number => Math.round(weight * 1000) / 1000;
