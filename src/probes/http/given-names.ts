import { toName } from '../../core/names.js';
import { guarded } from '../../platform/guard.js';
import { shared } from '../../platform/shared.js';

/** Where frameworks keep Node's request: Fastify, Koa, hapi and Hono. HTTP/2 goes by its stream. */
interface Wrapper {
  raw?: Wrapper;
  req?: Wrapper;
  env?: { incoming?: Wrapper };
  stream?: Wrapper;
  httpVersionMajor?: number;
}

const given = shared('request names', () => new WeakMap<object, string>());

/** Names the request that the application is serving. It takes Node's request, or a framework's. */
export function nameRequest(request: object, name: string): void {
  guarded<void>('the names of requests', () => given.set(subjectOf(request), toName(name)))();
}

/** The object by which a request is known. */
export function subjectOf(request: Wrapper): object {
  if (request.httpVersionMajor)
    return (request.httpVersionMajor === 2 && request.stream) || request;
  const inner = request.env?.incoming ?? request.raw ?? request.req;
  return inner ? subjectOf(inner) : request;
}

export const givenNameOf = (subject: object): string | undefined => given.get(subject);
