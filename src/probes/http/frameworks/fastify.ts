/** Fastify keeps the pattern on a request of its own, which it shows to hooks and on a channel. */

import type { IncomingMessage, Subscribers } from '#platform/net/channels';
import { guarded } from '../../../platform/guard.js';

export interface FastifyRequest {
  raw?: IncomingMessage;
  routeOptions?: { url?: string };
}

interface Instance {
  addHook(
    name: 'onRequest',
    hook: (request: FastifyRequest, reply: unknown, done: () => void) => void,
  ): unknown;
}

/** `tell` gets the pattern, or else a request that has it, which costs more to ask. */
export function fastifySubscribers(
  tell: (request: IncomingMessage, pattern: string | FastifyRequest) => void,
): Subscribers {
  const note = guarded("Fastify's patterns", (request: FastifyRequest) => {
    if (request.raw) tell(request.raw, request);
  });
  return {
    // The first hook of all, so that it also sees a request which a hook or a schema refuses.
    'fastify.initialization': ({ fastify }: { fastify: Instance }) =>
      fastify.addHook('onRequest', (request, _, done) => {
        note(request);
        done();
      }),
    // This also serves an instance that was made before HTTP was timed.
    'tracing:fastify.request.handler:start'({
      request,
      route,
    }: {
      request?: FastifyRequest;
      route?: { url?: string };
    }) {
      if (request?.raw && route?.url) tell(request.raw, route.url);
    },
  };
}

export const routeOfFastify = (told: string | FastifyRequest | undefined): string | undefined =>
  typeof told === 'object' ? told.routeOptions?.url || undefined : told;
