/** From a request's URL, and what a framework knows of it, to a name that holds no one's data. */

const MAX_SEGMENTS = 8;
const MAX_PLAIN_PATHS = 1000;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** A number or a date, an address, or a long token. */
const ID = /^\d[\d.,:_-]*$|@|%40|^(?=.*\d)[\w+=%~.-]{20,}$|^.{41}/;
/** Also within a file's name, as in `app.3f9a1c2b.js`. */
const HASH = /\b(?=[a-f]*\d)[\da-f]{7,}\b|\b[\da-f]{16,}\b/gi;

/** What Express leaves on a request. */
export interface Routed {
  baseUrl?: unknown;
  route?: { path?: unknown };
}

/** Without the query, and the host and credentials that a request to a proxy has. */
function segmentsOf(url: string): string[] {
  const path = url.split(/[?#;]/, 1)[0].replace(/^[a-z][\w+.-]*:\/\/[^/]*/i, '');
  return path.split('/').filter(Boolean);
}

function generalise(segments: string[]): string {
  const kept = segments.slice(0, MAX_SEGMENTS).map((segment) => {
    if (UUID.test(segment) || /^\d+$/.test(segment)) return '/:id';
    const hashed = segment.length <= 128 ? segment.replace(HASH, ':hash') : segment;
    return hashed !== ':hash' && ID.test(hashed) ? '/:id' : `/${hashed}`;
  });
  return kept.join('') + (segments.length > MAX_SEGMENTS ? '/…' : '');
}

/** Paths that are their own routes, as most requests are for those. */
const plainPaths = new Set<string>();

export function routeOfUrl(url: string): string {
  const query = url.indexOf('?');
  const path = query < 0 ? url : url.slice(0, query);
  if (plainPaths.has(path)) return path;
  const route = generalise(segmentsOf(path)) || '/';
  if (route === path && plainPaths.size < MAX_PLAIN_PATHS) plainPaths.add(route);
  return route;
}

/** The pattern, and before it the path at which its router is mounted, of which Express keeps no pattern. */
export function routeOfExpress(
  { route, baseUrl }: Routed,
  url: string,
): [mount: string, pattern: string] | undefined {
  const path = route?.path;
  if (typeof path !== 'string' && !(path instanceof RegExp) && !Array.isArray(path))
    return undefined;
  const pattern = String(path);
  const mount =
    typeof baseUrl === 'string' && baseUrl !== ''
      ? generalise(segmentsOf(baseUrl))
      : mountOf(url, path);
  return [mount, mount && pattern === '/' ? '' : pattern];
}

/** An error that leaves a router takes `baseUrl` away, but a plain pattern tells how much was its own. */
function mountOf(url: string, pattern: unknown): string {
  if (typeof pattern !== 'string' || /[*?+({]/.test(pattern)) return '';
  const segments = segmentsOf(url);
  return generalise(segments.slice(0, Math.max(segments.length - segmentsOf(pattern).length, 0)));
}
