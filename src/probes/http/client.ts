/** Each outgoing request, by `http`, `https`, `http2` or `fetch`, is a span in the scope `http:client`. */

import {
  onceReceived,
  overhear,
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

  /** Where an agent has chosen a Unix socket, the request says nothing of that. */
  function nameBySocket(request: object, socket: object | null | undefined): void {
    const path = pathOf(socket);
    const exchange = path === undefined ? undefined : exchanges.get(request);
    if (!exchange?.outcome) return;
    const series = seriesOf(exchange.method, path!);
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
    'http.client.request.error': ({ request }: { request: object }) => finish(request),
    'http.client.response.finish'({
      request,
      response,
    }: {
      request: ClientRequest;
      response: IncomingMessage;
    }) {
      nameBySocket(request, request.socket);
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
      expect(stream, classOf(Number(headers[':status'])));
      onceReceived(stream, () => void (stream.rstCode || finish(stream)));
    },
    'http2.client.stream.close'({ stream }: Http2Message) {
      const hasAnswer = exchanges.get(stream)?.outcome !== 'failed';
      finish(stream, stream.rstCode && hasAnswer ? 'aborted' : undefined);
    },
    'undici:request:create'({ request }: Fetch) {
      begin(request, request.method, String(request.origin).replace(/^.*(\/\/|@)|\/$/g, ''));
    },
    'undici:client:sendHeaders'({ request, socket }: Fetch) {
      nameBySocket(request, socket);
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

/** A request keeps its port only in the `Host` header. */
function hostOf(request: ClientRequest & { socketPath?: string }): string {
  if (request.socketPath) return shownPath(request.socketPath);
  const host = request.host.includes(':') ? `[${request.host}]` : request.host;
  const header = String(request.getHeader('host'));
  return header.startsWith(`${host}:`) && Number(header.slice(host.length + 1)) ? header : host;
}
