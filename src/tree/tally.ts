/** A few places in the code, each with a weight: milliseconds of CPU samples, or a number of calls. */

import { isLibraryFile } from '../platform/library.js';
import { saturate } from '../stats/arithmetic.js';
import { keyOfPlace, type Place } from './stacks.js';

export interface Weighed extends Place {
  weight: number;
}

const MAX_PLACES = 64;
const SAVED_PLACES = 8;

const isApplication = ({ file }: Place): boolean =>
  file !== '' && !file.startsWith('node:') && !isLibraryFile(file);

export class Tally {
  private readonly places = new Map<string, Weighed>();
  /** CPU samples come late, and follow it to where its weights have gone. */
  private movedTo: Tally | undefined = undefined;

  /** When it is full, the lightest place makes room. */
  add({ name, file, line }: Place, weight: number): void {
    if (this.movedTo) return this.movedTo.add({ name, file, line }, weight);
    const { places } = this;
    const key = keyOfPlace({ name, file, line });
    const known = places.get(key);
    if (known) return void (known.weight = saturate(known.weight + weight));
    if (places.size >= MAX_PLACES)
      places.delete([...places].reduce((a, b) => (b[1].weight < a[1].weight ? b : a))[0]);
    places.set(key, { name, file, line, weight });
  }

  /** A sample goes to the innermost function of the application's, or else to the innermost of all. */
  addSample(path: Place[], ms: number): void {
    this.add(path.findLast(isApplication) ?? path.at(-1)!, ms);
  }

  addSaved(saved: Weighed[] = [], factor = 1): this {
    for (const it of saved) this.add(it, factor * it.weight);
    return this;
  }

  take(other: Tally): void {
    this.addSaved([...other.places.values()]);
    other.places.clear();
    other.movedTo = this;
  }

  /** The heaviest first. */
  save(): Weighed[] {
    return Array.from(this.places.values(), (it) => ({
      ...it,
      weight: Math.round(it.weight * 1000) / 1000,
    }))
      .filter(({ weight }) => weight > 0)
      .sort((a, b) => b.weight - a.weight)
      .slice(0, SAVED_PLACES);
  }
}
