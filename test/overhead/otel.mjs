import { require } from './measure.mjs';

/** OpenTelemetry's tracing SDK as it is usually set up, but with an exporter that does nothing. */
export function otelTracer() {
  const { BatchSpanProcessor, NodeTracerProvider } = require('@opentelemetry/sdk-trace-node');
  const exporter = { export: (_, done) => done({ code: 0 }), shutdown: async () => {} };
  const provider = new NodeTracerProvider({ spanProcessors: [new BatchSpanProcessor(exporter)] });
  provider.register();
  return provider.getTracer('bench');
}
