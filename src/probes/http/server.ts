/** Each request that is served is a span in the scope `http`. Its route is known only at its end. */

import {
  overhear,
  shownPath,
  type Http2Stream,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type ServerResponse,
  type Socket,
  type Subscribers,
} from '#platform/net/channels';
import { clock } from '../../core/clock.js';
import type { Branch } from '../../core/nesting.js';
import { Recorder } from '../../core/recorder.js';
import { openStore } from '../../core/registry.js';
import { noteRequest } from '../../profile/memory-log.js';
import { fastifySubscribers } from './frameworks/fastify.js';
import { subjectOf } from './given-names.js';
import { Naming, type Served } from './naming.js';
import { routeOfUrl } from './paths.js';
import { classOf } from './status.js';

const SCOPE = 'http';

interface Exchange extends Served {
  readonly begin: number;
  readonly arrival: Branch | undefined;
}

interface Message {
  request: IncomingMessage;
  response: ServerResponse;
  socket: Socket;
}

interface Listening {
  address?(): { port: number } | string | null;
}

interface Http2Message {
  stream: Http2Stream;
  headers: IncomingHttpHeaders;
}

export function serverSubscribers(): Subscribers {
  const store = openStore({ name: SCOPE });
  const recorder = new Recorder(store, undefined, clock);
  const naming = new Naming(store);
  /** The requests under way on each connection: one, unless the client pipelines. */
  const connections = new WeakMap<Socket, Exchange[]>();
  const streams = new WeakMap<object, Exchange>();

  function watch(socket: Socket): Exchange[] {
    const exchanges: Exchange[] = [];
    connections.set(socket, exchanges);
    // Not by `localPort`, which leaves a trace on the socket.
    const address =
      store.nesting.recorded && (socket as { server?: Listening }).server?.address?.();
    if (address)
      store.nesting.recorded!.serveAt(
        typeof address === 'string' ? shownPath(address) : address.port,
      );
    overhear(socket, 'close', () => exchanges.splice(0).forEach((it) => finish(it, undefined)));
    return exchanges;
  }

  function start(subject: object, method: string, url: string, ownsCaller: boolean): Exchange {
    const begin = clock.now();
    store.nesting.requests++;
    noteRequest(begin);
    const tree = store.nesting.active;
    const kind = tree?.tracesWaits ? method + routeOfUrl(url) : '';
    const arrival = tree?.arrive(begin, ownsCaller, kind);
    return { subject, method, url, begin, arrival, pattern: undefined };
  }

  function finish(exchange: Exchange, status: number | undefined): void {
    const { begin, arrival } = exchange;
    const end = clock.now();
    store.nesting.requests--;
    const series = naming.seriesOf(exchange, status);
    recorder.past(series, begin, end);
    arrival?.rename(series);
    arrival?.end(begin, end);
    store.count(status === undefined ? 'aborted' : classOf(status), 1);
  }

  return {
    ...fastifySubscribers((request, pattern) => {
      const exchange =
        connections.get(request.socket)?.find((it) => it.subject === request) ??
        streams.get(subjectOf(request));
      if (exchange) exchange.pattern = pattern;
    }),
    'http.server.request.start'({ request, socket }: Message) {
      const { method = '', url = '' } = request;
      (connections.get(socket) ?? watch(socket)).push(start(request, method, url, true));
    },
    'http.server.response.finish'({ request, response, socket }: Message) {
      const exchanges = connections.get(socket);
      // Responses leave in the order of their requests.
      while (exchanges?.some((it) => it.subject === request))
        finish(exchanges.shift()!, response.statusCode);
    },
    // One session reads for many streams.
    'http2.server.stream.created'({ stream, headers }: Http2Message) {
      const { ':method': method = '', ':path': url = '' } = headers;
      streams.set(stream, start(stream, String(method), String(url), false));
    },
    'http2.server.stream.close'({ stream }: Http2Message) {
      const exchange = streams.get(stream);
      if (!exchange) return;
      streams.delete(stream);
      const isAnswered = !stream.rstCode && !stream.aborted && stream.sentHeaders;
      finish(exchange, isAnswered ? Number(stream.sentHeaders[':status'] ?? 200) : undefined);
    },
  };
}
