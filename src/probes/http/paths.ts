/** From a request's URL to a path without the segments that look like someone's data. */

import { PARAMETER } from '../../core/routes.js';

const MAX_SEGMENTS = 8;
const MAX_PLAIN_PATHS = 1000;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
/** A number or a date, an address, or a long token. */
const ID = /^\d[\d.,:_-]*$|@|%40|^(?=.*\d)[\w+=%~.-]{20,}$|^.{41}/;
/** Also within a file's name, as in `app.3f9a1c2b.js`. */
const HASH = /\b(?=[a-f]*\d)[\da-f]{7,}\b|\b[\da-f]{16,}\b/gi;

/** Without the query, and the host and credentials that a request to a proxy has. */
export const pathOfUrl = (url: string): string =>
  url.split(/[?#;]/, 1)[0].replace(/^[a-z][\w+.-]*:\/\/[^/]*/i, '');

export const segmentsOf = (url: string): string[] => pathOfUrl(url).split('/').filter(Boolean);

export function generalise(segments: string[]): string {
  const kept = segments.slice(0, MAX_SEGMENTS).map((segment) => {
    if (UUID.test(segment) || /^\d+$/.test(segment) || segment === PARAMETER) return '/:id';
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
