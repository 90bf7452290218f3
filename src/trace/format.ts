/** The trace file, version 1. `docs/tracing.md` describes it. */

export const TRACE_FORMAT = { format: 'tickmark-trace', version: 1 };
