// Reads a trace with the engine of Chrome DevTools.

import { polyfillDOMRect } from '@paulirish/trace_engine/analyze-trace.mjs';
import { TraceModel } from '@paulirish/trace_engine/models/trace/trace.js';

polyfillDOMRect();

/** Every span that DevTools has in a tree, with its thread's name and its parent's. */
export async function spansInDevTools(traceEvents) {
  const model = TraceModel.Model.createWithAllHandlers();
  await model.parse(traceEvents);
  const spans = [];
  for (const { threads } of model.parsedTrace().data.Renderer.processes.values()) {
    for (const { name: thread, tree } of threads.values()) {
      const walk = ({ entry, children, parent }) => {
        if (entry.ph === 'X') spans.push({ ...entry, thread, parent: parent?.entry.name });
        children.forEach(walk);
      };
      tree?.roots.forEach(walk);
    }
  }
  return spans;
}
