import { decodeJson } from '../../input/text.js';
import { traceEpoch, traceFile, type TraceEvent, type TraceFacts } from '../../trace/chrome.js';
import { showProgress } from '../progress.js';
import { naming, readText } from '../readers/text.js';
import { validateTrace } from '../readers/trace.js';

/** The text of one trace with the events of all, which are read one file at a time. */
export function joinTraces(paths: string[]): Iterable<string> {
  const facts: TraceFacts = { epoch: traceEpoch(), dropped: 0, open: 0 };

  function* events(): Generator<TraceEvent> {
    for (const [i, path] of paths.entries()) {
      showProgress(`joining trace ${i + 1} of ${paths.length}`);
      const { traceEvents, otherData } = naming(path, () =>
        validateTrace(decodeJson(readText(path))),
      );
      facts.dropped += otherData.dropped;
      facts.open += otherData.open;
      // A file on the wall clock, as Bun and Deno write it, moves to ours. The others share ours.
      const shift = isOnWallClock(traceEvents)
        ? Math.round((facts.epoch - otherData.epoch) * 1000)
        : 0;
      for (const event of traceEvents) {
        event.ts -= shift;
        yield event;
      }
    }
  }
  return traceFile(events(), () => facts);
}

/** No machine has been up for the 30 years that a monotonic clock would need to get this far. */
const isOnWallClock = ([first]: TraceEvent[]): boolean => first?.ts > 1e15;
