/** Each request that is served is a span in the scope `http`. Its route is known only at its end. */

import {
  hasBegunToFlow,
  overhear,
  shownPath,
  wasCutOff,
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

const serverOf = (socket: Socket): Listening | undefined =>
  (socket as { server?: Listening }).server;

export function serverSubscribers(): Subscribers {
  const store = openStore({ name: SCOPE });
  const recorder = new Recorder(store, undefined, clock);
  const naming = new Naming(store);
  /** The requests under way on each connection: one, unless the client pipelines. */
  const connections = new WeakMap<Socket, Exchange[]>();
  const streams = new WeakMap<object, Exchange>();

  function noteServer(server: Listening | undefined): void {
    const tree = store.nesting.recorded;
    // Not by a socket's `localPort`, which leaves a trace on it.
    const address = tree && server?.address?.();
    if (address) tree.serveAt(typeof address === 'string' ? shownPath(address) : address.port);
  }

  function watch(socket: Socket): Exchange[] {
    const exchanges: Exchange[] = [];
    connections.set(socket, exchanges);
    noteServer(serverOf(socket));
    overhear(socket, 'close', () => exchanges.splice(0).forEach((it) => finish(it, undefined)));
    return exchanges;
  }

  function start(
    subject: object,
    method: string,
    url: string,
    response?: ServerResponse,
  ): Exchange {
    const begin = clock.now();
    store.nesting.requests++;
    noteRequest(begin);
    const tree = store.nesting.active;
    const details = tree?.tracesWaits
      ? {
          kind: method + routeOfUrl(url),
          isFlowing: () =>
            response ? hasBegunToFlow(response) : Reflect.get(subject, 'headersSent'),
        }
      : undefined;
    // One HTTP/2 session reads for many streams.
    const arrival = tree?.arrive(begin, response !== undefined, details);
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
    'http.server.request.start'({ request, response, socket }: Message) {
      const { method = '', url = '' } = request;
      (connections.get(socket) ?? watch(socket)).push(start(request, method, url, response));
    },
    'http.server.response.finish'({ request, response, socket }: Message) {
      const exchanges = connections.get(socket);
      // Responses leave in the order of their requests.
      while (exchanges?.some((it) => it.subject === request))
        finish(exchanges.shift()!, wasCutOff(socket) ? undefined : response.statusCode);
    },
    // Older versions of Node tell nothing else of HTTP/2.
    'net.server.socket'({ socket }: Message) {
      const server = serverOf(socket);
      if (server?.constructor?.name?.startsWith('Http2')) noteServer(server);
    },
    'http2.server.stream.created'({ stream, headers }: Http2Message) {
      const { ':method': method = '', ':path': url = '' } = headers;
      streams.set(stream, start(stream, String(method), String(url)));
    },
    'http2.server.stream.close'({ stream }: Http2Message) {
      const exchange = streams.get(stream);
      if (!exchange) return;
      streams.delete(stream);
      const isAnswered =
        !stream.rstCode && !stream.aborted && stream.writableLength === 0 && stream.sentHeaders;
      finish(exchange, isAnswered ? Number(stream.sentHeaders[':status'] ?? 200) : undefined);
    },
  };
}
