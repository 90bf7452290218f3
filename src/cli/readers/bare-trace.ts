/** `{ traceEvents }` without `otherData`, as a page saves it from `TRACER.events()`. */

import { LANES_A_THREAD, type TraceEvent, type TraceFacts } from '../../trace/chrome.js';
import { TRACE_FORMAT } from '../../trace/format.js';

/** What `otherData` would have held, if the events begin as ours do. */
export function factsOfBareTrace(events: unknown): (TraceFacts & typeof TRACE_FORMAT) | undefined {
  if (!Array.isArray(events)) return undefined;
  const head: (Partial<TraceEvent> | null)[] = events.slice(0, 4);
  const names = head.map((event) => (event?.cat === '__metadata' ? event.name : '')).join();
  const ours = /^process_name,(process_labels,)?thread_name,thread_sort_index/.test(names);
  if (!ours || Number(head[0]!.tid) % LANES_A_THREAD !== 1) return undefined;
  const remark = String(head[1]!.args?.labels);
  const [, dropped = 0, open = 0] = /(\d+) dropped, (\d+) still open$/.exec(remark) ?? [];
  return { ...TRACE_FORMAT, epoch: 0, dropped: Number(dropped), open: Number(open) };
}
