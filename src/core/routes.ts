/**
 * Learns the routes behind paths for which no framework gave a pattern. Fixed routes come back, while a
 * parameter keeps bringing new words. The first requests to many fixed routes are all new too, so rows
 * are stored apart for as long as there is room, and whoever shows them joins them by the counts so far.
 */

export const PARAMETER = ':param';

/** So few words in one place of a path are never taken for a parameter. */
const FEW_WORDS = 30;

/** The requests for one name: a method, a space and a path. */
export interface Requested {
  name: string;
  requests: number;
}

/** For each word in one place, the paths that have it. */
export type Words<Path> = Path[][];

/** The more words have come only once, the likelier it is that the next request brings another. */
export const bringsNewWords = (words: Words<Requested>): boolean =>
  words.length > FEW_WORDS && words.filter(comesBack).length <= words.length / 2;

/** Whether half of a word's paths have. Two have one name if they differ only in an earlier parameter. */
function comesBack(paths: Requested[]): boolean {
  const counts = new Map<string, number>();
  for (const { name, requests } of paths) counts.set(name, (counts.get(name) ?? 0) + requests);
  return [...counts.values()].filter((count) => count > 1).length >= counts.size / 2;
}

export class Routes {
  /** The places that are parameters. */
  private readonly parameters = new Set<string>();

  /** Looks at each place, from the left. Returns whether it has found a new parameter. */
  learn<Path extends Requested>(
    paths: Path[],
    isParameter: (words: Words<Path>) => boolean,
  ): boolean {
    const { parameters } = this;
    const known = parameters.size;
    for (let index = 1; paths.length > 0; index++) {
      paths = paths
        .map((path) => ({ ...path, name: this.routeOf(path.name) }))
        .filter(({ name }) => segmentsOf(name).length > index);
      for (const [place, words] of wordsByPlace(paths, index))
        if (words.has(PARAMETER) || isParameter([...words.values()])) parameters.add(place);
    }
    return parameters.size > known;
  }

  routeOf(name: string): string {
    if (this.parameters.size === 0) return name;
    const segments = segmentsOf(name);
    for (let i = 1; i < segments.length; i++) {
      if (segments[i] !== '' && this.parameters.has(placeOf(segments, i))) segments[i] = PARAMETER;
    }
    return name.slice(0, name.indexOf('/')) + segments.join('/');
  }
}

function wordsByPlace<Path extends Requested>(
  paths: Path[],
  index: number,
): Map<string, Map<string, Path[]>> {
  const places = new Map<string, Map<string, Path[]>>();
  for (const path of paths) {
    const segments = segmentsOf(path.name);
    const place = placeOf(segments, index);
    const words = places.get(place) ?? new Map<string, Path[]>();
    const withWord = words.get(segments[index]) ?? [];
    withWord.push(path);
    places.set(place, words.set(segments[index], withWord));
  }
  return places;
}

/** The first is empty. */
const segmentsOf = (name: string): string[] => name.slice(name.indexOf('/')).split('/');

/** A place is known by what leads to it. Nothing leads to the first, so that goes by the path's length. */
const placeOf = (segments: string[], index: number): string =>
  index === 1 ? String(segments.length) : segments.slice(0, index).join('/');

interface Guessable {
  scope: string;
  name: string;
  fromPath?: true;
}

export type Rename = (it: Pick<Guessable, 'scope' | 'name'>) => string;

/**
 * Gives the name that each of these rows has among them all. Nothing if every name stays. Without
 * `requestsOf` it goes only by the parameters that the rows name, which no later request can disprove.
 */
export function renamerOf<Row extends Guessable>(
  rows: Iterable<Row>,
  requestsOf?: (row: Row) => number,
): Rename | undefined {
  const paths = [...rows]
    .filter(({ fromPath, name }) => fromPath && name.includes('/'))
    .map((row) => ({ name: row.name, requests: requestsOf?.(row) ?? 0 }));
  const routes = new Routes();
  routes.learn(paths, requestsOf ? bringsNewWords : () => false);
  const names = new Map(paths.map(({ name }) => [name, routes.routeOf(name)]));
  if ([...names].every(([name, route]) => name === route)) return undefined;
  return ({ scope, name }) => (scope === 'http' && names.get(name)) || name;
}
