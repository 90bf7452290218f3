/**
 * Bursts may miss every call of a rare route. So once one of its calls has been slow between bursts, its next
 * few are recorded as extras.
 */

/** A quicker call cannot matter unless it is frequent. */
const SLOW_MS = 10;
/** The extras of one route. It gets more after this long, or after a call that is far slower. */
const EXTRAS = 10;
const RENEWED_MS = 60_000;
const FAR_SLOWER = 4;
/** How many routes are looked out for at once. */
const MAX_ROUTES = 50;

interface Route {
  readonly method: string;
  /** Of its path. A parameter is `undefined`. */
  readonly segments: (string | undefined)[];
  /** What all of its URLs begin with. */
  readonly prefix: string;
  /** When the call ended that made it wanted, and how long that had taken. */
  readonly since: number;
  readonly duration: number;
  left: number;
}

const isParameter = (segment: string): boolean =>
  [':', '*', '[', '{', '…'].some((it) => segment.includes(it));

function routeOf(name: string, since: number, duration: number): Route {
  const [method, path = ''] = name.split(' ', 2);
  const segments = path.split('/').map((it) => (isParameter(it) ? undefined : it));
  const fixed = segments.includes(undefined) ? segments.indexOf(undefined) : segments.length;
  return {
    method,
    segments,
    prefix: segments.slice(0, fixed).join('/'),
    since,
    duration,
    left: EXTRAS,
  };
}

function matches({ method, prefix, segments }: Route, itsMethod: string, url: string): boolean {
  if (method !== itsMethod || !url.startsWith(prefix)) return false;
  const parts = url.split('?', 1)[0].split('/');
  return (
    parts.length === segments.length && segments.every((it, i) => (it ?? parts[i]) === parts[i])
  );
}

export class SlowRoutes<Request extends { method: string; url: string }> {
  private readonly routes = new Map<string, Route>();
  /** Those that have extras left. */
  private wanted: Route[] = [];

  /** For a call that was not recorded. `name` is like `GET /orders/:id`. */
  noteMissed(name: string, begin: number, end: number): void {
    if (end - begin >= SLOW_MS) this.want(name, end, end - begin);
  }

  /** If a request is wanted, it is offered to `record`, which returns nothing if it cannot afford that. */
  offer<Recorded>(
    request: Request,
    record: (request: Request) => Recorded | undefined,
  ): Recorded | undefined {
    if (this.wanted.length === 0) return undefined;
    const route = this.wanted.find((it) => matches(it, request.method, request.url));
    const recorded = route && record(request);
    if (recorded && --route.left === 0) this.wanted = this.wanted.filter((it) => it !== route);
    return recorded;
  }

  private want(name: string, now: number, duration: number): void {
    const { routes } = this;
    const known = routes.get(name);
    if (known && now - known.since < RENEWED_MS && duration < FAR_SLOWER * known.duration) return;
    routes.delete(name);
    routes.set(name, routeOf(name, now, duration));
    if (routes.size > MAX_ROUTES) routes.delete(routes.keys().next().value!);
    this.wanted = [...routes.values()].filter(({ left }) => left > 0);
  }
}
