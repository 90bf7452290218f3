/**
 * Express 4 and 5, and so Nest. A request keeps the last `Route` that it entered, but nothing keeps the
 * patterns at which routers are mounted. They are worked out from the layers that lead to that route.
 */

import type { IncomingMessage } from '#platform/channels';
import { generalise, pathOfUrl, segmentsOf } from '../paths.js';

interface Route {
  path?: unknown;
  methods?: Record<string, boolean>;
}

interface Match {
  path: string;
  params: Record<string, string | string[] | undefined>;
}

interface Layer {
  name?: string;
  route?: Route;
  handle?: { stack?: Layer[] } & App;
  /** Express 5. */
  slash?: boolean;
  matchers?: ((path: string) => Match | false)[];
  /** Express 4. */
  regexp?: RegExp & { fast_slash?: boolean };
  keys?: { name: string | number }[];
}

interface App {
  parent?: App;
  _router?: { stack: Layer[] };
  router?: { stack: Layer[] };
}

interface Request extends IncomingMessage {
  app?: App;
  route?: Route;
  baseUrl?: unknown;
  params?: object;
}

/** For each route, the ways to it from the outermost application: each is the layers of its mounts. */
const chainsByRoute = new WeakMap<Route, Layer[][]>();
/** A parent keeps no reference to an application that is mounted on it. */
const mountedApps = new WeakMap<App, Set<App>>();
/** Mounts match in any letter case, so the first spelling stands for all. */
const spellings = new WeakMap<Layer, Map<string, string>>();
const MAX_SPELLINGS = 20;

export interface ExpressRoute {
  route: string;
  /** Its beginning is from the path, as its mounts were not found. */
  isGuessed: boolean;
}

export function routeOfExpress(
  request: Request,
  url: string,
  status = 0,
): ExpressRoute | undefined {
  const { route, baseUrl } = request;
  const path = route?.path;
  if (typeof path !== 'string' && !(path instanceof RegExp) && !Array.isArray(path))
    return undefined;
  if (hasPassedOn(request, route!, status)) return undefined;
  const found = mountOf(request, route!, url);
  const mount =
    found ?? (baseUrl ? generalise(segmentsOf(String(baseUrl))) : mountByLength(url, path));
  return {
    route: mount + (mount && path === '/' ? '' : path),
    isGuessed: mount !== '' && found === undefined,
  };
}

/** A catch-all that called `next()` stays on the request, but the next layer has replaced its parameters. */
function hasPassedOn(
  { params = {} }: Request,
  { path, methods = {} }: Route,
  status: number,
): boolean {
  const wildcard = typeof path === 'string' && path.includes('*') && /\*(\w*)/.exec(path);
  if (!wildcard || wildcard[1] in params || 0 in params) return false;
  const isForAll = methods._all || (methods.get && methods.patch && methods.search);
  // A route that failed has lost them too.
  return Boolean(isForAll) || status < 400 || status === 404;
}

function mountOf(request: Request, route: Route, url: string): string | undefined {
  const known = mountBy(chainsByRoute.get(route) ?? [], route, url);
  if (known !== undefined) return known;
  // The route is new, or has been reached through another application.
  const app = outermost(request.app);
  chainsByRoute.set(route, chainsTo(route, stackOf(app), app, new Set()));
  return mountBy(chainsByRoute.get(route)!, route, url);
}

function mountBy(chains: Layer[][], route: Route, url: string): string | undefined {
  for (const chain of chains) {
    const mount = chain.length === 0 ? '' : patternOfChain(chain, pathOfUrl(url), route);
    if (mount !== undefined) return mount;
  }
  return undefined;
}

function outermost(app: App | undefined): App | undefined {
  if (!app?.parent) return app;
  mountedApps.set(app.parent, (mountedApps.get(app.parent) ?? new Set<App>()).add(app));
  return outermost(app.parent);
}

/** In Express 4, to read `router` throws. */
const stackOf = (app: App | undefined): Layer[] =>
  (app && ('lazyrouter' in app ? app._router : app.router))?.stack ?? [];

function chainsTo(
  route: Route,
  stack: Layer[],
  app: App | undefined,
  above: Set<Layer[]>,
): Layer[][] {
  if (above.has(stack)) return [];
  const within = new Set(above).add(stack);
  return stack.flatMap((layer) => {
    const { handle } = layer;
    if (layer.route) return layer.route === route ? [[]] : [];
    const apps =
      layer.name === 'mounted_app'
        ? [...(mountedApps.get(app!) ?? [])]
        : handle && 'mountpath' in handle
          ? [handle]
          : [];
    const below = Array.isArray(handle?.stack)
      ? chainsTo(route, handle.stack, app, within)
      : apps.flatMap((it) => chainsTo(route, stackOf(it), it, within));
    const isAtRoot = layer.slash || layer.regexp?.fast_slash;
    return below.map((chain) => (isAtRoot ? chain : [layer, ...chain]));
  });
}

function patternOfChain(chain: Layer[], path: string, route: Route): string | undefined {
  let pattern = '';
  for (const layer of chain) {
    const match = matchOf(layer, path);
    if (!match) return undefined;
    pattern += spelt(layer, patternOf(layer, match, path));
    path = path.slice(match.path.length);
    if (!path.startsWith('/')) path = `/${path}`;
  }
  // One router may be mounted both at `/a` and at `/a/b`.
  return mountByLength(path, route.path) === '' ? pattern : undefined;
}

/** Unlike `layer.match`, this leaves the layer as it is. */
function matchOf({ matchers, regexp, keys = [] }: Layer, path: string): Match | undefined {
  if (matchers) return matchers.map((matcher) => matcher(path)).find(Boolean) || undefined;
  const found = regexp && new RegExp(regexp).exec(path);
  if (!found) return undefined;
  const values = keys.map(({ name }, i) => [name, found[i + 1] && decoded(found[i + 1])]);
  return { path: found[0], params: Object.fromEntries(values.filter(([, value]) => value)) };
}

/** Puts each parameter's name where its value is. Of several such places, that is the one which changes it. */
function patternOf(layer: Layer, match: Match, path: string): string {
  let pattern = decoded(match.path).replace(/\/$/, '');
  const whole = decoded(path);
  const places = Object.entries(match.params).flatMap(([name, value = '']) => {
    const text = [value].flat().join('/');
    const starts: number[] = [];
    for (let at = pattern.indexOf(text); text && at >= 0; at = pattern.indexOf(text, at + 1))
      starts.push(at);
    const changesIt = (at: number): boolean => {
      const probe = encodeURI(whole.slice(0, at) + text[0] + whole.slice(at));
      const other = matchOf(layer, probe)?.params[name];
      return other !== undefined && [other].flat().join('/') === text[0] + text;
    };
    const at = (starts.length > 1 ? starts.find(changesIt) : undefined) ?? starts.at(-1);
    const isNumbered = !Number.isNaN(Number(name));
    const word = isNumbered ? '*' : (Array.isArray(value) ? '*' : ':') + name;
    return at === undefined ? [] : { at, end: at + text.length, word };
  });
  for (const { at, end, word } of places.sort((a, b) => b.at - a.at))
    pattern = pattern.slice(0, at) + word + pattern.slice(end);
  return pattern;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** A regular expression can match any number of texts, and past a few they share one name. */
function spelt(layer: Layer, pattern: string): string {
  const known = spellings.get(layer) ?? spellings.set(layer, new Map()).get(layer)!;
  const key = pattern.toLowerCase();
  if (!known.has(key) && known.size < MAX_SPELLINGS) known.set(key, pattern);
  return known.get(key) ?? '/…';
}

/** A plain pattern tells how much of a path was its own. */
function mountByLength(url: string, pattern: unknown): string {
  if (typeof pattern !== 'string' || /[*?+({]/.test(pattern)) return '';
  const segments = segmentsOf(url);
  return generalise(segments.slice(0, Math.max(segments.length - segmentsOf(pattern).length, 0)));
}
