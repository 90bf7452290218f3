/** Decides for good which parts of a server's paths are parameters, before their rows take too much room. */

import { bringsNewWords, Routes, type Requested, type Words } from '../../core/routes.js';

/** Up to this many paths, or words in one place, may all be fixed routes. */
export const ROOM = 300;
const MAX_PATHS = 2000;
/** A parameter's word, such as a visitor's name, may come several times in a row and then never again. */
const MOST_PASSING_WORDS = 100;

interface Logged extends Requested {
  /** The numbers of its first and last request, among all. */
  first: number;
  last: number;
}

export class PathLog {
  readonly routes = new Routes();
  private paths = new Map<string, Logged>();
  private requests = 0;
  /** To look at all paths takes a while, so it is done once there are this many. */
  private nextLook = 0;

  /** `isShortOfRoom` says whether the paths crowd something else. Returns whether a parameter was found. */
  add(name: string, isShortOfRoom: () => boolean): boolean {
    const { paths } = this;
    const number = ++this.requests;
    const known = paths.get(name);
    if (known) {
      known.requests++;
      known.last = number;
    }
    if (known || paths.size >= MAX_PATHS) return false;
    paths.set(name, { name, requests: 1, first: number, last: number });
    if (paths.size < this.nextLook) return false;

    const isUrgent = paths.size > ROOM || isShortOfRoom();
    const isParameter = (words: Words<Logged>): boolean =>
      words.length > ROOM ||
      words.filter(isPassing).length > MOST_PASSING_WORDS ||
      (isUrgent && bringsNewWords(words));
    const hasLearned = this.routes.learn([...paths.values()], isParameter);
    if (hasLearned) this.join();
    this.nextLook = this.paths.size * 1.05;
    return hasLearned;
  }

  private join(): void {
    const joined = new Map<string, Logged>();
    for (const path of this.paths.values()) {
      const name = this.routes.routeOf(path.name);
      const { requests = 0, first = path.first, last = 0 } = joined.get(name) ?? {};
      joined.set(name, {
        name,
        requests: requests + path.requests,
        first,
        last: Math.max(last, path.last),
      });
    }
    this.paths = joined;
  }
}

/** Among so many fixed routes, one would come back only after about as many other requests. */
function isPassing(paths: Logged[]): boolean {
  const last = paths.reduce((latest, path) => Math.max(latest, path.last), 0);
  const length = last - paths[0].first;
  return length > 0 && length < MOST_PASSING_WORDS;
}
