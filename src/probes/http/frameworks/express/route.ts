/** Express 4 and 5, and so Nest. A request keeps the last `Route` that it entered. */

import type { IncomingMessage } from '#platform/net/channels';
import { generalise, pathOfUrl, segmentsOf } from '../../paths.js';
import { chainsTo, chainsToFunctions, follow, outermost, type Chain } from './chains.js';
import type { App, Route } from './layers.js';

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

const chainsByRoute = new WeakMap<Route, Chain[]>();

export function routeOfExpress(
  request: Request,
  url: string,
  status = 0,
): ExpressRoute | undefined {
  const { route } = request;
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
  if (base === '' && known.length === 1 && known[0].length === 0) return '';
  // Middleware may have rewritten the path before the routers saw it, or the handler afterwards.
  const paths = [base + pathOfUrl(request.url ?? ''), pathOfUrl(url)];
  const way = wayBy(known, route, paths) ?? wayBy(searchAgain(request, route), route, paths);
  if (way) return way.pattern;
  if (base !== '') return mountOfWrapper(request, base);
  return chainsByRoute.get(route)!.some((chain) => chain.length === 0) ? '' : undefined;
}

/** The route is new, or has been reached through another application. */
function searchAgain(request: Request, route: Route): Chain[] {
  const chains = chainsTo(route, outermost(request.app));
  chainsByRoute.set(route, chains);
  return chains;
}

function wayBy(chains: Chain[], route: Route, paths: string[]): ReturnType<typeof follow> {
  for (const path of paths) {
    for (const chain of chains) {
      const way = follow(chain, path);
      // One router may be mounted both at `/a` and at `/a/b`.
      if (way && mountByLength(way.rest, route.path) === '') return way;
    }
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
