/** Each request that is served is a span in the scope `http`. Its route is known only at its end. */

import {
  overhear,
  type IncomingMessage,
  type ServerResponse,
  type Socket,
  type Subscribers,
} from '#platform/channels';
import { clock } from '../../core/clock.js';
import type { Arrival } from '../../core/nesting.js';
import { Recorder } from '../../core/recorder.js';
import { openStore } from '../../core/registry.js';
import { OTHER } from '../../format/row.js';
import { Admission } from './admission.js';
import { routeOfExpress, routeOfUrl, type Routed } from './route.js';
import { classOf } from './status.js';

const SCOPE = 'http';
const UNANSWERED = { scope: SCOPE, name: '(unanswered)' };

interface Exchange {
  readonly request: IncomingMessage & Routed;
  /** As they came: frameworks rewrite both. */
  readonly method: string;
  readonly url: string;
  readonly begin: number;
  readonly arrival: Arrival | undefined;
  pattern: string | undefined;
}

interface Message {
  request: IncomingMessage;
  response: ServerResponse;
  socket: Socket;
}

interface FastifyMessage {
  request?: { raw?: IncomingMessage };
  route?: { url?: string };
}

export function serverSubscribers(): Subscribers {
  const store = openStore({ name: SCOPE });
  const recorder = new Recorder(store);
  const admission = new Admission();
  /** The requests under way on each connection: one, unless the client pipelines. */
  const connections = new WeakMap<Socket, Exchange[]>();

  function watch(socket: Socket): Exchange[] {
    const exchanges: Exchange[] = [];
    connections.set(socket, exchanges);
    overhear(socket, 'close', () => exchanges.splice(0).forEach((it) => finish(it, undefined)));
    return exchanges;
  }

  function nameOf({ request, method, url, pattern }: Exchange, status: number | undefined): string {
    const [mount, route] =
      pattern === undefined ? (routeOfExpress(request, url) ?? [routeOfUrl(url)]) : ['', pattern];
    const name = `${method} ${mount}${route ?? ''}`;
    if (mount === '' || admission.admits(name, route === undefined && status === 404)) return name;
    return route === undefined ? `${method} ${OTHER}` : `${method} /…${route}`;
  }

  function finish(exchange: Exchange, status: number | undefined): void {
    const { begin, arrival } = exchange;
    const end = clock.now();
    const series = store.series(nameOf(exchange, status), 'time');
    recorder.past(series, begin, end);
    arrival?.end(begin, end, series);
    store.count(status === undefined ? 'aborted' : classOf(status), 1);
  }

  return {
    'http.server.request.start'({ request, socket }: Message) {
      const { method = '', url = '' } = request;
      const exchanges = connections.get(socket) ?? watch(socket);
      const begin = clock.now();
      const arrival = store.nesting.active?.arrive(UNANSWERED, begin);
      exchanges.push({ request, method, url, begin, arrival, pattern: undefined });
    },
    'tracing:fastify.request.handler:start'({ request, route }: FastifyMessage) {
      const raw = request?.raw;
      const exchange = raw && connections.get(raw.socket)?.find((it) => it.request === raw);
      if (exchange) exchange.pattern = route?.url;
    },
    'http.server.response.finish'({ request, response, socket }: Message) {
      const exchanges = connections.get(socket);
      // Responses leave in the order of their requests.
      while (exchanges?.some((it) => it.request === request))
        finish(exchanges.shift()!, response.statusCode);
    },
  };
}
