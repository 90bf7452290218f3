/** Nothing in Express keeps the patterns at which routers are mounted, so the ways to a route are searched for. */

import { isAtRoot, mountOf, stackOf, type App, type Layer, type Route } from './layers.js';

/** The layers of the mounts that lead from the outermost application to a route. */
export type Chain = Layer[];

/** A parent keeps no reference to an application that is mounted on it. */
const mountedApps = new WeakMap<App, Set<App>>();

export function outermost(app: App | undefined): App | undefined {
  if (!app?.parent) return app;
  mountedApps.set(app.parent, (mountedApps.get(app.parent) ?? new Set<App>()).add(app));
  return outermost(app.parent);
}

export const chainsTo = (route: Route, app: App | undefined): Chain[] =>
  search({ stack: stackOf(app), app }, (layer) => layer.route === route, new Set()).map((chain) =>
    chain.slice(0, -1),
  );

/** The ways to the functions that are mounted at a path. One of them may hand a request to a router. */
export const chainsToFunctions = (app: App | undefined): Chain[] =>
  search(
    { stack: stackOf(app), app },
    (layer) => !layer.route && routersIn(layer, undefined).length === 0,
    new Set(),
  ).map((chain) => chain.filter((layer) => !isAtRoot(layer)));

/** Nothing if the chain does not match the path. Else its pattern, if that is certain, and what it leaves. */
export function follow(
  chain: Chain,
  path: string,
): { pattern: string | undefined; rest: string } | undefined {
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
