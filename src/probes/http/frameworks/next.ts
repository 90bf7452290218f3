/** Next.js leaves the page or handler that it matched on the request. */

const META = Symbol.for('NextInternalRequestMeta');

interface Request {
  [META]?: { match?: { definition?: { pathname?: unknown } } };
}

export function routeOfNext(request: object): string | undefined {
  const pathname = (request as Request)[META]?.match?.definition?.pathname;
  return typeof pathname === 'string' && pathname !== '/_not-found' ? pathname : undefined;
}
