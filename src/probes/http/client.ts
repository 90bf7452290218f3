/** Each outgoing request, by `http`, `https`, `http2` or `fetch`, is a span in the scope `http:client`. */

import {
  onceReceived,
  overhear,
  peerPortOf,
  shownPath,
  watchSocketPaths,
  type ClientRequest,
  type Http2Stream,
  type IncomingHttpHeaders,
  type IncomingMessage,
  type Subscribers,
} from '#platform/net/channels';
import { clock } from '../../core/clock.js';
import type { Branch } from '../../core/nesting.js';
import { Recorder } from '../../core/recorder.js';
import { openStore } from '../../core/registry.js';
import type { Series } from '../../core/series.js';
import { OTHER } from '../../format/row.js';
import { Admission } from './admission.js';
import { classOf } from './status.js';

interface Exchange {
  readonly method: string;
  series: Series;
  readonly begin: number;
  readonly branch: Branch | undefined;
  /** The counter that it adds to if it ends now. Nothing once it has. */
  outcome: string | undefined;
}

interface Http2Message {
  stream: Http2Stream;
  headers: IncomingHttpHeaders;
}

interface Agent {
  options?: { proxyEnv?: unknown };
}

/** An error of `connect`, which may have tried several addresses. */
interface Refusal {
  port?: number;
  errors?: Refusal[];
}

/** A request of undici, which is behind `fetch`. */
interface Fetch {
  request: { method: string; origin?: string | URL; upgrade?: unknown };
  response: { statusCode: number };
  socket?: object;
}

export function clientSubscribers(): Subscribers {
  const store = openStore({ name: 'http:client' });
  const recorder = new Recorder(store, undefined, clock);
  const admission = new Admission();
  const pathOf = watchSocketPaths();
  const exchanges = new WeakMap<object, Exchange>();

  function seriesOf(method: string, host: string): Series {
    const name = `${method} ${host}`;
    return store.series(admission.admits(name) ? name : `${method} ${OTHER}`, 'time');
  }

  function begin(request: object, method: string, host: string): void {
    const series = seriesOf(method, host);
    const begin = recorder.begin(series);
    const branch = recorder.nest(series, begin, 'call');
    branch?.leave();
    exchanges.set(request, { method, series, begin, branch, outcome: 'failed' });
  }

  /** A request need not say which port or Unix socket it goes to, so that is learned later. */
  function rename(request: object, host: string | undefined): void {
    const exchange = host === undefined ? undefined : exchanges.get(request);
    if (!exchange?.outcome) return;
    const series = seriesOf(exchange.method, host!);
    if (series === exchange.series) return;
    exchange.series.postpone(exchange.begin);
    exchange.series.open--;
    series.open++;
    exchange.series = series;
    exchange.branch?.rename(series);
  }

  function expect(request: object, outcome: string): void {
    const exchange = exchanges.get(request);
    if (exchange?.outcome) exchange.outcome = outcome;
  }

  function finish(request: object, outcome?: string): void {
    const exchange = exchanges.get(request);
    if (!exchange?.outcome) return;
    const end = recorder.end(exchange.series, exchange.begin);
    exchange.branch?.end(exchange.begin, end);
    store.count(outcome ?? exchange.outcome, 1);
    exchange.outcome = undefined;
  }

  function beginHttp({ request }: { request: ClientRequest & { res?: IncomingMessage } }): void {
    if (exchanges.has(request)) return;
    begin(request, request.method, hostOf(request));
    overhear(request, 'close', () => {
      const { res } = request;
      // An upgrade is complete with its head.
      finish(request, res ? (res.complete ? classOf(res.statusCode!) : 'aborted') : 'failed');
    });
  }

  return {
    // Older versions of Node have only the second, which comes once the request is sent.
    'http.client.request.created': beginHttp,
    'http.client.request.start': beginHttp,
    'http.client.request.error'({ request, error }: { request: ClientRequest; error: Refusal }) {
      rename(request, hostAt(request, (error.errors?.[0] ?? error).port));
      finish(request);
    },
    'http.client.response.finish'({
      request,
      response,
    }: {
      request: ClientRequest;
      response: IncomingMessage;
    }) {
      const { socket } = request;
      rename(request, pathOf(socket) ?? hostAt(request, socket ? peerPortOf(socket) : undefined));
      expect(request, 'aborted');
      onceReceived(response, () => {
        if (response.complete) finish(request, classOf(response.statusCode!));
      });
    },
    'http2.client.stream.created'({ stream, headers }: Http2Message) {
      if (isOfUndici(stream.session)) return;
      const host = String(headers[':authority'] ?? headers.host).replace(/^.*@/, '');
      begin(stream, String(headers[':method'] ?? 'GET'), pathOf(stream.session?.socket) ?? host);
    },
    'http2.client.stream.finish'({ stream, headers }: Http2Message) {
      if (!exchanges.has(stream)) return;
      const outcome = classOf(Number(headers[':status']));
      expect(stream, 'aborted');
      // Node also ends the data of a stream that is closed or destroyed in mid-body.
      onceReceived(
        stream,
        () => void (stream.closed || stream.destroyed || finish(stream, outcome)),
      );
    },
    'http2.client.stream.close': ({ stream }: Http2Message) => finish(stream),
    'undici:request:create'({ request }: Fetch) {
      begin(request, request.method, String(request.origin).replace(/^.*(\/\/|@)|\/$/g, ''));
    },
    'undici:client:sendHeaders'({ request, socket }: Fetch) {
      rename(request, pathOf(socket));
      // Undici need not tell of the answer to an upgrade.
      if (request.upgrade || request.method === 'CONNECT') finish(request, 'upgrades');
    },
    'undici:request:headers': ({ request, response }: Fetch) =>
      expect(request, classOf(response.statusCode)),
    'undici:request:trailers': ({ request }: Fetch) => finish(request),
    'undici:request:error'({ request }: Fetch) {
      finish(request, exchanges.get(request)?.outcome === 'failed' ? 'failed' : 'aborted');
    },
  };
}

/** Undici tells of its requests itself, also where it sends them by HTTP/2. It marks its sessions. */
const isOfUndici = (session: object = {}): boolean =>
  Object.getOwnPropertySymbols(session).some(({ description }) => description === 'client');

const bareHostOf = ({ host }: ClientRequest): string => (host.includes(':') ? `[${host}]` : host);

/** A request keeps its port only in the `Host` header, if Node has made that. */
function hostOf(request: ClientRequest & { socketPath?: string }): string {
  if (request.socketPath) return shownPath(request.socketPath);
  const host = bareHostOf(request);
  const header = String(request.getHeader('host'));
  return header.startsWith(`${host}:`) && Number(header.slice(host.length + 1)) ? header : host;
}

/** With the port that was connected to. Nothing if that may be a proxy's, and the header has the right one. */
function hostAt(
  request: ClientRequest & { agent?: Agent },
  port: number | undefined,
): string | undefined {
  if (!port) return undefined;
  const { agent, protocol } = request;
  const host = bareHostOf(request);
  const isDirect = !agent || (agent.constructor.name === 'Agent' && !agent.options?.proxyEnv);
  if (!isDirect && request.getHeader('host') === hostOf(request)) return undefined;
  return port === (protocol === 'https:' ? 443 : 80) ? host : `${host}:${port}`;
}
