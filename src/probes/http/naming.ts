/** Names a request that has been served: by the application, by its framework, or else by its path. */

import type { IncomingMessage } from '#platform/net/channels';
import { Series } from '../../core/series.js';
import type { Store } from '../../core/store.js';
import { OTHER } from '../../format/row.js';
import { noteMiss } from '../../platform/guard.js';
import { Admission } from './admission.js';
import { routeOfExpress, type ExpressRoute } from './frameworks/express/route.js';
import { routeOfNext } from './frameworks/next.js';
import { givenNameOf } from './given-names.js';
import { PathLog, ROOM } from './path-log.js';
import { routeOfUrl } from './paths.js';

export interface Served {
  /** Node's request, or the stream of HTTP/2. */
  readonly subject: object;
  /** As they came: frameworks rewrite both. */
  readonly method: string;
  readonly url: string;
  /** What Fastify has told. */
  pattern: string | undefined;
}

const NOT_FOUND = '(not found)';
const MAX_GIVEN_NAMES = 1000;

const originOf = Series.attach('route', () => {
  const origin = {
    isPath: false,
    isPattern: false,
    amend(entry: { fromPath?: true }): void {
      if (origin.isPath && !origin.isPattern) entry.fromPath = true;
    },
  };
  return origin;
});

export class Naming {
  private readonly log = new PathLog();
  /** A little more than the log has room for, so that a parameter's first words all get to its row. */
  private readonly admission = new Admission(ROOM + 100);
  private readonly isTreeCrowded = (): boolean => this.store.nesting.recorded?.isCrowded ?? false;
  private readonly givenNames = new Set<string>();
  /** For each pattern, its latest name. To join and hash a text anew would cost more than to record the request. */
  private readonly joined = new Map<string, { method: string; name: string }>();

  constructor(private readonly store: Store) {}

  /** `status` is undefined if the request was aborted. */
  seriesOf(served: Served, status: number | undefined): Series {
    const { subject, method, url } = served;
    const given = givenNameOf(subject);
    if (given !== undefined) return this.ofPattern(this.bounded(given));
    const pattern = served.pattern ?? routeOfNext(subject, url, status);
    if (pattern !== undefined) return this.ofPattern(this.nameOf(method, pattern));
    const express = expressRouteOf(served, status);
    if (express?.isGuessed === false) return this.ofPattern(this.nameOf(method, express.route));
    const isRefused = !express && status !== undefined && status >= 400 && status < 500;
    return this.ofPath(method, express?.route ?? routeOfUrl(url), isRefused);
  }

  /** For a request that is under way. Nothing is learned from it. */
  nameSoFar(served: Served): string {
    const { subject, method, url } = served;
    const pattern =
      served.pattern ?? routeOfNext(subject, url, undefined) ?? expressRouteOf(served)?.route;
    const name = `${method} ${pattern ?? routeOfUrl(url)}`;
    return givenNameOf(subject) ?? (pattern ? name : this.log.routes.routeOf(name));
  }

  private nameOf(method: string, pattern: string): string {
    const known = this.joined.get(pattern);
    if (known?.method === method) return known.name;
    const name = `${method} ${pattern}`;
    if (known || this.joined.size < MAX_GIVEN_NAMES) this.joined.set(pattern, { method, name });
    return name;
  }

  /** An operation's name may come from the client. */
  private bounded(name: string): string {
    if (this.givenNames.size < MAX_GIVEN_NAMES) this.givenNames.add(name);
    return this.givenNames.has(name) ? name : OTHER;
  }

  private ofPattern(name: string): Series {
    const series = this.store.series(name, 'time');
    originOf(series).isPattern = true;
    return series;
  }

  /** A path that is only ever refused may be no route at all, and may hold a secret. */
  private ofPath(method: string, path: string, isRefused: boolean): Series {
    const { log, admission, store } = this;
    let name = log.routes.routeOf(`${method} ${path}`);
    if (isRefused && !admission.has(name)) return store.series(NOT_FOUND, 'time');
    const hasLearned = log.add(name, this.isTreeCrowded);
    if (hasLearned) {
      this.joinPaths();
      name = log.routes.routeOf(name);
    }
    if (!admission.admits(name, hasLearned)) return store.series(`${method} ${OTHER}`, 'time');
    const series = store.series(name, 'time');
    originOf(series).isPath = true;
    return series;
  }

  /** The rows so far are joined when they are read. The tree's nodes are joined now. */
  private joinPaths(): void {
    const { store } = this;
    const { routes } = this.log;
    this.admission.rename((name) => routes.routeOf(name));
    store.nesting.recorded?.rename(({ scope, name }) => {
      const series = scope === store.scope && store.find(name);
      const origin = series && originOf(series);
      return origin && origin.isPath && !origin.isPattern ? routes.routeOf(name) : name;
    });
  }
}

/** It reads Express's insides. If that fails, the request is still counted, by its path. */
function expressRouteOf({ subject, url }: Served, status?: number): ExpressRoute | undefined {
  try {
    return routeOfExpress(subject as IncomingMessage, url, status);
  } catch (error) {
    return void noteMiss("Express's patterns", error);
  }
}
