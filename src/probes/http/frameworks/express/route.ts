/** Express 4 and 5, and so Nest. A request keeps the last `Route` that it entered. */

import type { IncomingMessage } from '#platform/net/channels';
import { generalise, pathOfUrl, segmentsOf } from '../../paths.js';
import {
  chainsTo,
  chainsToFunctions,
  follow,
  outermost,
  patternFor,
  type Chain,
  type Way,
} from './chains.js';
import { matches, type App, type Route } from './layers.js';

interface Request extends IncomingMessage {
  app?: App;
  route?: Route;
  baseUrl?: unknown;
  params?: object;
}

export interface ExpressRoute {
  route: string;
  /** Its beginning is from the path, as the patterns of its mounts are not certain. */
  isGuessed: boolean;
}

const HAS_FIXED_SEGMENT = /\/[^/:{]/;

const chainsByRoute = new WeakMap<Route, Chain[]>();

export function routeOfExpress(
  request: Request,
  url: string,
  status = 0,
): ExpressRoute | undefined {
  const { route } = request;
  if (!route && request.app && status !== 404) return intendedRoute(request, url);
  const path = route?.path;
  if (typeof path !== 'string' && !(path instanceof RegExp) && !Array.isArray(path))
    return undefined;
  const base = String(request.baseUrl ?? '');
  const found = mountOf(request, route!, base, url);
  const depth = segmentsOf(url).length - segmentsOf(found ?? base).length;
  if (hasPassedOn(request, route!, depth, status)) return undefined;
  const mount = found ?? (base ? generalise(segmentsOf(base)) : mountByLength(url, path));
  return {
    route: mount + (mount && path === '/' ? '' : path),
    isGuessed: mount !== '' && found === undefined,
  };
}

/**
 * For a request that a middleware has answered, as a cache or a login check does. A pattern that takes any
 * path says nothing: the request may have been for a static file.
 */
function intendedRoute({ app, method = '' }: Request, url: string): ExpressRoute | undefined {
  const verb = method === 'HEAD' ? 'get' : method.toLowerCase();
  const isWanted = ({ path, methods = {} }: Route): boolean =>
    typeof path === 'string' &&
    !path.includes('*') &&
    (verb === 'options' || methods[verb] || methods._all);
  const route = patternFor(pathOfUrl(url), outermost(app), isWanted);
  return route && HAS_FIXED_SEGMENT.test(route) ? { route, isGuessed: false } : undefined;
}

/**
 * A catch-all that called `next()` stays on the request, but the next layer has replaced its parameters.
 * `depth` is how many segments the path has below the route's mounts.
 */
function hasPassedOn(
  { params = {} }: Request,
  { path, methods = {} }: Route,
  depth: number,
  status: number,
): boolean {
  const wildcard = typeof path === 'string' && path.includes('*') && /\*(\w*)/.exec(path);
  if (!wildcard || wildcard[1] in params || 0 in params) return false;
  // An optional one, as in `/{*all}`, gets no parameter from a path that ends before it.
  const before = path.slice(0, path.lastIndexOf('{', wildcard.index) + 1);
  if (before && depth <= segmentsOf(before.slice(0, -1)).length) return status === 404;
  const isForAll = methods._all || (methods.get && methods.patch && methods.search);
  // A route that failed has lost them too.
  return Boolean(isForAll) || status < 400 || status === 404;
}

/** The patterns of the mounts above a route, if they are certain. */
function mountOf(request: Request, route: Route, base: string, url: string): string | undefined {
  const known = chainsByRoute.get(route) ?? [];
  if (base === '' && known.length === 1 && known[0].length === 1) return '';
  const asSent = pathOfUrl(url);
  const asRouted = pathOfUrl(request.url ?? '');
  // On leaving the mount, Express puts its path in front once more.
  const isPutBack =
    asRouted.endsWith(asSent) && asSent.startsWith(asRouted.slice(0, -asSent.length));
  const wayBy = (chains: Chain[]): Way | undefined =>
    wayOf(chains, asSent) ??
    // Inside a mount, a middleware may have put the whole path back. Or it has rewritten the path.
    (isPutBack
      ? wayOf(
          chains.map((chain) => chain.slice(-1)),
          asSent,
        )
      : wayOf(chains, base + asRouted));
  const way = wayBy(known) ?? wayBy(searchAgain(request, route));
  if (way) return way.pattern;
  if (base !== '') return mountOfWrapper(request, base);
  return chainsByRoute.get(route)!.some((chain) => chain.length === 1) ? '' : undefined;
}

/** The route is new, or has been reached through another application. */
function searchAgain(request: Request, route: Route): Chain[] {
  const chains = chainsTo(route, outermost(request.app));
  chainsByRoute.set(route, chains);
  return chains;
}

function wayOf(chains: Chain[], path: string): Way | undefined {
  for (const chain of chains) {
    const way = follow(chain.slice(0, -1), path);
    // One router may be mounted in several places, such as `/a` and `/a/b`.
    if (way && matches(chain.at(-1)!, way.rest)) return way;
  }
  return undefined;
}

/** For a router that a function of the application's calls: the pattern, if just one takes all of `base`. */
function mountOfWrapper({ app, socket }: Request, base: string): string | undefined {
  const { server } = socket as { server?: { listeners(event: string): App[] } };
  const apps = new Set([outermost(app), ...(server?.listeners('request') ?? [])]);
  const ways = [...apps].flatMap(chainsToFunctions).map((chain) => follow(chain, base));
  const patterns = new Set(ways.filter((way) => way?.rest === '/').map((way) => way!.pattern));
  return patterns.size === 1 ? [...patterns][0] : undefined;
}

/** A plain pattern tells how much of a path was its own. */
function mountByLength(url: string, pattern: unknown): string {
  if (typeof pattern !== 'string' || /[*?+({]/.test(pattern)) return '';
  const segments = segmentsOf(url);
  return generalise(segments.slice(0, Math.max(segments.length - segmentsOf(pattern).length, 0)));
}
