import { checkOptions, optionalInteger, optionalType } from '../input/checks.js';
import { probesModule } from './load.js';

export interface MonitorOptions {
  /** The milliseconds between readings of the event loop's delay. 20 by default. */
  resolution?: number;
  /** Also records the application's own `performance.measure` entries. */
  measures?: boolean;
  /** Also times HTTP requests: those served in the scope `http`, and those sent in `http:client`. */
  http?: boolean;
}

export interface Monitor {
  /** The figures that this runtime cannot give. */
  readonly missing: string[];
  stop(): void;
}

/** Starts to record the runtime's health. It keeps no process alive. */
export function monitor(options: MonitorOptions = {}): Monitor {
  checkOptions(options);
  const { resolution = 20, measures, http } = options;
  optionalInteger('resolution', resolution, 1, 60_000);
  optionalType('measures', measures, 'boolean');
  optionalType('http', http, 'boolean');
  return probesModule().watchRuntime(resolution, measures, http);
}
