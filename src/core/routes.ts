/**
 * Learns the routes behind paths for which no framework gave a pattern: a place that takes many
 * different words is a parameter. The same rule runs while requests are named, and again wherever rows
 * are read or merged, so that earlier rows and other processes come to the same names.
 */

export const PARAMETER = ':param';

const MAX_WORDS = 30;
const MAX_PATHS = 5000;

export class RouteLearner {
  private paths = new Set<string>();
  private readonly words = new Map<string, Set<string>>();
  private readonly parameters = new Set<string>();

  /** Returns whether a new parameter was found. `name` is a method, a space and a path. */
  learn(name: string): boolean {
    const path = pathOf(this.routeOf(name));
    if (this.paths.has(path) || this.paths.size >= MAX_PATHS) return false;
    this.paths.add(path);
    if (!this.count(path)) return false;
    do {
      this.words.clear();
      this.paths = new Set(Array.from(this.paths, (it) => this.routeOf(it)));
    } while ([...this.paths].some((it) => this.count(it)));
    return true;
  }

  routeOf(name: string): string {
    if (this.parameters.size === 0) return name;
    const path = pathOf(name);
    const segments = path.split('/');
    for (let i = 1; i < segments.length; i++) {
      if (segments[i] !== '' && this.parameters.has(placeOf(segments, i))) segments[i] = PARAMETER;
    }
    return name.slice(0, -path.length) + segments.join('/');
  }

  /** Counts the words of a path, and returns true at the first place that turns out to be a parameter. */
  private count(path: string): boolean {
    const segments = path.split('/');
    for (let i = 1; i < segments.length; i++) {
      const place = placeOf(segments, i);
      if (this.parameters.has(place)) continue;
      const words = this.words.get(place) ?? new Set();
      this.words.set(place, words.add(segments[i]));
      if (segments[i] !== PARAMETER && words.size <= MAX_WORDS) continue;
      this.parameters.add(place);
      return true;
    }
    return false;
  }
}

const pathOf = (name: string): string => name.slice(name.indexOf('/'));

/** A place is known by what leads to it. Nothing leads to the first, so that goes by the path's length. */
const placeOf = (segments: string[], index: number): string =>
  index === 1 ? String(segments.length) : segments.slice(0, index).join('/');

interface Guessable {
  scope: string;
  name: string;
  fromPath?: true;
}

export type Rename = (it: Pick<Guessable, 'scope' | 'name'>) => string;

/** Gives the name that each of these rows has among them all. Nothing if every name stays. */
export function renamerOf(rows: Iterable<Guessable>): Rename | undefined {
  const learner = new RouteLearner();
  const guessed = [...rows].filter(({ fromPath, name }) => fromPath && name.includes('/'));
  for (const { name } of guessed) learner.learn(name);
  const routes = new Map(guessed.map(({ name }) => [name, learner.routeOf(name)]));
  if ([...routes].every(([name, route]) => name === route)) return undefined;
  return ({ scope, name }) => (scope === 'http' && routes.get(name)) || name;
}
