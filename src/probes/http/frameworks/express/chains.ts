/** Nothing in Express keeps the patterns at which routers are mounted, so the ways to a route are searched for. */

import { isAtRoot, matches, mountOf, stackOf, type App, type Layer, type Route } from './layers.js';

/** The layers of the mounts that lead from the outermost application to a route or a function. */
export type Chain = Layer[];

/** A router may be mounted in itself. */
const MAX_DEPTH = 10;

/** A parent keeps no reference to an application that is mounted on it. */
const mountedApps = new WeakMap<App, Set<App>>();

export function outermost(app: App | undefined): App | undefined {
  if (!app?.parent) return app;
  mountedApps.set(app.parent, (mountedApps.get(app.parent) ?? new Set<App>()).add(app));
  return outermost(app.parent);
}

/** Each chain ends in the route's own layer. */
export const chainsTo = (route: Route, app: App | undefined): Chain[] =>
  search({ stack: stackOf(app), app }, (layer) => layer.route === route, new Set());

/** The whole pattern of the first wanted route that Express would try for a path, if that is certain. */
export function patternFor(
  path: string,
  app: App | undefined,
  isWanted: (route: Route) => boolean,
): string | undefined {
  function within({ stack, app }: Router, path: string, depth: number): string | undefined {
    for (const layer of depth < MAX_DEPTH ? stack : []) {
      const { route } = layer;
      if (route && matches(layer, path) && isWanted(route))
        return route.path === '/' ? '' : `${route.path}`;
      const routers = routersIn(layer, app);
      const chain = isAtRoot(layer) ? [] : [layer];
      const way =
        routers.length > 0 && chain.every((it) => matches(it, path)) && follow(chain, path);
      if (!way || way.pattern === undefined) continue;
      for (const router of routers) {
        const below = within(router, way.rest, depth + 1);
        if (below !== undefined) return way.pattern + below;
      }
    }
    return undefined;
  }
  return within({ stack: stackOf(app), app }, path, 0);
}

/** The ways to the functions that are mounted at a path. One of them may hand a request to a router. */
export const chainsToFunctions = (app: App | undefined): Chain[] =>
  search(
    { stack: stackOf(app), app },
    (layer) => !layer.route && routersIn(layer, undefined).length === 0,
    new Set(),
  ).map((chain) => chain.filter((layer) => !isAtRoot(layer)));

/** A chain's pattern, if that is certain, and what it leaves of a path. */
export interface Way {
  pattern: string | undefined;
  rest: string;
}

/** Nothing if the chain does not match the path. */
export function follow(chain: Chain, path: string): Way | undefined {
  let pattern: string | undefined = '';
  for (const layer of chain) {
    const mount = mountOf(layer, path);
    if (!mount) return undefined;
    pattern =
      pattern === undefined || mount.pattern === undefined ? undefined : pattern + mount.pattern;
    path = path.slice(mount.matched.length);
    if (!path.startsWith('/')) path = `/${path}`;
  }
  return { pattern, rest: path };
}

interface Router {
  stack: Layer[];
  app: App | undefined;
}

/** Each chain ends in a wanted layer. */
function search(
  { stack, app }: Router,
  isWanted: (layer: Layer) => boolean,
  above: Set<Layer[]>,
): Chain[] {
  if (above.has(stack)) return [];
  const within = new Set(above).add(stack);
  return stack.flatMap((layer) => {
    if (isWanted(layer)) return [[layer]];
    const below = routersIn(layer, app).flatMap((router) => search(router, isWanted, within));
    return isAtRoot(layer) ? below : below.map((chain) => [layer, ...chain]);
  });
}

function routersIn({ route, name, handle }: Layer, app: App | undefined): Router[] {
  if (route || !handle) return [];
  if (Array.isArray(handle.stack)) return [{ stack: handle.stack, app }];
  const mounted = name === 'mounted_app' ? [...(mountedApps.get(app!) ?? [])] : [];
  return ('mountpath' in handle ? [handle] : mounted).map((it) => ({
    stack: stackOf(it),
    app: it,
  }));
}
