/** Names a request that has been served: by the application, by its framework, or else by its path. */

import type { IncomingMessage } from '#platform/channels';
import { RouteLearner } from '../../core/routes.js';
import { Series } from '../../core/series.js';
import type { Store } from '../../core/store.js';
import { OTHER } from '../../format/row.js';
import { Admission } from './admission.js';
import { routeOfExpress } from './frameworks/express.js';
import { routeOfFastify, type FastifyRequest } from './frameworks/fastify.js';
import { routeOfNext } from './frameworks/next.js';
import { givenNameOf } from './given-names.js';
import { routeOfUrl } from './paths.js';

export interface Served {
  /** Node's request, or the stream of HTTP/2. */
  readonly subject: object;
  /** As they came: frameworks rewrite both. */
  readonly method: string;
  readonly url: string;
  /** What Fastify has told of its pattern. */
  pattern: string | FastifyRequest | undefined;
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
  private readonly learner = new RouteLearner();
  private readonly admission = new Admission();
  private readonly givenNames = new Set<string>();

  constructor(private readonly store: Store) {}

  /** `status` is undefined if the request was aborted. */
  seriesOf(served: Served, status: number | undefined): Series {
    const { subject, method, url } = served;
    const given = givenNameOf(subject);
    if (given !== undefined) return this.ofPattern(this.bounded(given));
    const pattern = routeOfFastify(served.pattern) ?? routeOfNext(subject);
    if (pattern !== undefined) return this.ofPattern(`${method} ${pattern}`);
    const express = routeOfExpress(subject as IncomingMessage, url, status);
    if (express?.isGuessed === false) return this.ofPattern(`${method} ${express.route}`);
    return this.ofPath(method, express?.route ?? routeOfUrl(url), !express && status === 404);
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

  private ofPath(method: string, path: string, isMissing: boolean): Series {
    const { learner, admission, store } = this;
    let name = learner.routeOf(`${method} ${path}`);
    if (!admission.has(name)) {
      if (isMissing) return store.series(NOT_FOUND, 'time');
      const hasLearned = learner.learn(name);
      if (hasLearned) this.joinPaths();
      name = learner.routeOf(name);
      if (!admission.admits(name, hasLearned)) return store.series(`${method} ${OTHER}`, 'time');
    }
    const series = store.series(name, 'time');
    originOf(series).isPath = true;
    return series;
  }

  /** The rows so far are joined when they are read. The tree's nodes are joined now. */
  private joinPaths(): void {
    const { learner, store } = this;
    this.admission.rename((name) => learner.routeOf(name));
    store.nesting.recorded?.rename(({ scope, name }) => {
      const series = scope === store.scope && store.find(name);
      const origin = series && originOf(series);
      return origin && origin.isPath && !origin.isPattern ? learner.routeOf(name) : name;
    });
  }
}
