/** Next.js leaves the page or handler that it matched on the request. */

import { segmentsOf } from '../paths.js';

const META = Symbol.for('NextInternalRequestMeta');

interface Request {
  [META]?: { match?: { definition?: { pathname?: unknown } } };
}

/** The segments of the patterns so far that begin with a fixed word, such as `/blog/[slug]`. */
const patterns = new Map<string, string[]>();

export function routeOfNext(request: object, url: string, status?: number): string | undefined {
  const meta = (request as Request)[META];
  const pathname = meta?.match?.definition?.pathname;
  if (typeof pathname !== 'string') return meta && status !== 404 ? intendedRoute(url) : undefined;
  if (pathname === '/_not-found') return undefined;
  if (!patterns.has(pathname) && !pathname.startsWith('/['))
    patterns.set(pathname, segmentsOf(pathname));
  return pathname;
}

/** For a request that a middleware has answered. As in Next.js, a fixed segment goes before a parameter. */
function intendedRoute(url: string): string | undefined {
  const segments = segmentsOf(url);
  const parametersIn = (parts: string[]): number => parts.filter((it) => it[0] === '[').length;
  const fitting = [...patterns].filter(
    ([, parts]) =>
      parts.length === segments.length &&
      parts.every((it, at) => it[0] === '[' || it === segments[at]),
  );
  return fitting.sort(([, a], [, b]) => parametersIn(a) - parametersIn(b))[0]?.[0];
}
