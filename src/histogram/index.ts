/** `tickmark/histogram`: an HDR histogram in plain TypeScript. */

export { Histogram } from './histogram.js';
export { readLog, type Interval } from './log.js';
export {
  createHistogram,
  type CreateHistogramOptions,
  type RecordableHistogram,
} from './recordable.js';
