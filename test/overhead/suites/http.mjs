// The server with its own spans off, so that only the requests are timed.

import { throughput } from '../load.mjs';

export const cases = [
  {
    name: 'server, with --http',
    unit: '× plain',
    atLeast: 0.9,
    run: () => throughput('tickmark', { AKUKU: 'http', AKUKU_HTTP: '1' }),
  },
  {
    name: 'server, with --cpu',
    unit: '× plain',
    run: () => throughput('tickmark', { AKUKU: 'http', AKUKU_CPU: '1' }),
  },
  {
    name: "server, with OpenTelemetry's instrumentation",
    unit: '× plain',
    run: () => throughput('otel-http', {}),
  },
];
