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
import type { Branch, OpenRequest, RequestDetails } from '../../core/nesting.js';
import { Recorder } from '../../core/recorder.js';
import { openStore } from '../../core/registry.js';
import type { Stop } from '../../core/watches.js';
import { noteRequest } from '../../profile/memory-log.js';
import { FastifyPatterns, type Initialization } from './frameworks/fastify.js';
import { subjectOf } from './given-names.js';
import { Naming, type Served } from './naming.js';
import { routeOfUrl } from './paths.js';
import { SlowRoutes } from './slow-routes.js';
import { classOf } from './status.js';

const SCOPE = 'http';

/** A request that is being served. */
class Exchange implements Served, RequestDetails {
  readonly begin = clock.now();
  pattern: string | undefined = undefined;
  /** Its place in the call tree, and whether a duty has left it out of that. */
  arrival: Branch | undefined = undefined;
  isSkipped = false;
  /** Its place among those under way. */
  index = -1;

  /** An HTTP/2 stream has no `response`. */
  constructor(
    readonly subject: object,
    readonly method: string,
    readonly url: string,
    readonly response?: ServerResponse,
  ) {}

  kind(): string {
    return this.method + routeOfUrl(this.url);
  }

  isFlowing(): boolean {
    const { response, subject } = this;
    return response ? hasBegunToFlow(response) : Reflect.get(subject, 'headersSent');
  }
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

const asOpen = (exchange: Exchange, name: string): OpenRequest => ({
  scope: SCOPE,
  name,
  begin: exchange.begin,
  branch: exchange.arrival,
  isFlowing: exchange.isFlowing(),
});

/** `stop` is for what it has subscribed to by itself. */
export function watchServers(): { subscribers: Subscribers; stop: Stop } {
  const store = openStore({ name: SCOPE });
  const recorder = new Recorder(store, undefined, clock);
  const { nesting } = store;
  const naming = new Naming(store);
  const slowRoutes = new SlowRoutes<Exchange>();
  /** The requests under way on each connection: one, unless the client pipelines. */
  const connections = new WeakMap<Socket, Exchange[]>();
  const streams = new WeakMap<object, Exchange>();
  const underWay: Exchange[] = [];
  /** The request that began last, while it is under way. */
  let latest: Exchange | undefined;
  const fastify = new FastifyPatterns((request, pattern) => {
    const exchange = latest?.subject === request ? latest : exchangeOf(request);
    if (exchange) exchange.pattern = pattern;
  });
  const exchangeOf = (request: IncomingMessage): Exchange | undefined =>
    connections.get(request.socket)?.find((it) => it.subject === request) ??
    streams.get(subjectOf(request));

  function noteServer(server: Listening | undefined): void {
    fastify.noteServer(server);
    const tree = nesting.recorded;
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

  // One HTTP/2 session reads for many streams.
  const arrive = (exchange: Exchange): Branch | undefined =>
    nesting.active?.arrive(exchange.begin, exchange.response !== undefined, exchange);

  function start(exchange: Exchange): Exchange {
    const { begin } = exchange;
    const tree = nesting.recorded;
    nesting.requests++;
    exchange.index = underWay.push(exchange) - 1;
    noteRequest(begin);
    if (tree?.isSkipping) {
      tree.beat(begin);
      exchange.arrival = slowRoutes.offer(exchange, asExtra);
      exchange.isSkipped = exchange.arrival === undefined;
    }
    exchange.arrival ??= arrive(exchange);
    return (latest = exchange);
  }

  const asExtra = (exchange: Exchange): Branch | undefined =>
    nesting.recorded!.extra(() => arrive(exchange));

  function finish(exchange: Exchange, status: number | undefined): void {
    const { begin, arrival } = exchange;
    const end = clock.now();
    nesting.requests--;
    const last = underWay.pop()!;
    if (last !== exchange) underWay[(last.index = exchange.index)] = last;
    if (exchange === latest) latest = undefined;
    const series = naming.seriesOf(exchange, status);
    if (status === undefined && !exchange.isFlowing())
      nesting.recorded?.abandon(asOpen(exchange, series.name), end);
    recorder.past(series, begin, end);
    if (exchange.isSkipped) {
      nesting.recorded!.beat(end);
      slowRoutes.noteMissed(series.name, begin, end);
    }
    arrival?.rename(series);
    arrival?.end(begin, end);
    store.count(status === undefined ? 'aborted' : classOf(status), 1);
  }

  nesting.listRequests = () =>
    underWay.map((exchange) => {
      const request = asOpen(exchange, naming.nameSoFar(exchange));
      // The next calls of its route will show what it waits for.
      if (exchange.isSkipped && !request.isFlowing)
        slowRoutes.noteMissed(request.name, request.begin, clock.now());
      return request;
    });

  const subscribers: Subscribers = {
    'fastify.initialization': (it: Initialization) => fastify.hook(it.fastify),
    'http.server.request.start'({ request, response, socket }: Message) {
      const { method = '', url = '' } = request;
      (connections.get(socket) ?? watch(socket)).push(
        start(new Exchange(request, method, url, response)),
      );
    },
    'http.server.response.finish'({ request, response, socket }: Message) {
      const exchanges = connections.get(socket) ?? [];
      // Responses leave in the order of their requests.
      let due = exchanges.length;
      while (due > 0 && exchanges[due - 1].subject !== request) due--;
      for (; due > 0; due--)
        finish(exchanges.shift()!, wasCutOff(socket) ? undefined : response.statusCode);
    },
    // Older versions of Node tell nothing else of HTTP/2.
    'net.server.socket'({ socket }: Message) {
      const server = serverOf(socket);
      if (server?.constructor?.name?.startsWith('Http2')) noteServer(server);
    },
    'http2.server.stream.created'({ stream, headers }: Http2Message) {
      const { ':method': method = '', ':path': url = '' } = headers;
      streams.set(stream, start(new Exchange(stream, String(method), String(url))));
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
  function stop(): void {
    fastify.stop();
    nesting.listRequests = undefined;
  }
  return { subscribers, stop };
}
