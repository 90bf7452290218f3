/** Fastify keeps the pattern on an object of its own, which it shows to hooks and on a channel. */

import type { IncomingMessage, Subscribers } from '#platform/channels';
import { guarded } from '../../../platform/guard.js';

interface Request {
  raw?: IncomingMessage;
  routeOptions?: { url?: string };
}

interface Instance {
  addHook(
    name: 'onRequest',
    hook: (request: Request, reply: unknown, done: () => void) => void,
  ): unknown;
}

export function fastifySubscribers(
  tell: (request: IncomingMessage, pattern: string) => void,
): Subscribers {
  const note = guarded("Fastify's patterns", ({ raw, routeOptions }: Request) => {
    if (raw && routeOptions?.url) tell(raw, routeOptions.url);
  });
  return {
    // The first hook of all, so that it also sees a request which a hook or a schema refuses.
    'fastify.initialization': ({ fastify }: { fastify: Instance }) =>
      fastify.addHook('onRequest', (request, _, done) => {
        note(request);
        done();
      }),
    // For an instance that was made before HTTP was timed.
    'tracing:fastify.request.handler:start'({
      request,
      route,
    }: {
      request?: Request;
      route?: { url?: string };
    }) {
      if (request?.raw && route?.url) tell(request.raw, route.url);
    },
  };
}
