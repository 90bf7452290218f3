/** Fastify keeps the pattern on a request of its own, which it shows to hooks and on a channel. */

import { subscribe, type IncomingMessage } from '#platform/net/channels';
import type { Stop } from '../../../core/watches.js';
import { isGuest } from '../../../platform/edition.js';
import { guarded } from '../../../platform/guard.js';

interface FastifyRequest {
  raw?: IncomingMessage;
  routeOptions?: { url?: string };
}

interface Instance {
  server: object;
  addHook(
    name: 'onRequest',
    hook: (request: FastifyRequest, reply: unknown, done: () => void) => void,
  ): unknown;
}

interface HandlerStart {
  request?: FastifyRequest;
  route?: { url?: string };
}

export class FastifyPatterns {
  private readonly hooked = new WeakSet<object>();
  private stopTracing: Stop | undefined = undefined;

  constructor(private readonly tell: (request: IncomingMessage, pattern: string) => void) {}

  /** The first hook of all, so that it also sees a request which a hook or a schema refuses. */
  hook(fastify: Instance): void {
    // It cannot be taken off again.
    if (isGuest) return;
    const note = guarded("Fastify's patterns", (request: FastifyRequest) =>
      this.note(request, request.routeOptions?.url),
    );
    fastify.addHook('onRequest', (request, _, done) => {
      note(request);
      done();
    });
    this.hooked.add(fastify.server);
  }

  /** A server without the hook may be of an instance from before HTTP was timed. The channel makes each request dearer. */
  noteServer(server: object | undefined): void {
    if (this.stopTracing || (server && this.hooked.has(server))) return;
    this.stopTracing = subscribe({
      'tracing:fastify.request.handler:start': ({ request, route }: HandlerStart) =>
        this.note(request, route?.url),
    });
  }

  stop(): void {
    this.stopTracing?.();
  }

  private note(request: FastifyRequest | undefined, pattern: string | undefined): void {
    if (request?.raw && pattern) this.tell(request.raw, pattern);
  }
}

export interface Initialization {
  fastify: Instance;
}
