import { setting } from '#platform/env';
import { checkOptions, optionalType } from '../input/checks.js';
import { DUTY_TEXT, dutyOf, isDuty, type DutyOption } from '../input/duty.js';
import { describeValue, invalid, warn } from '../input/errors.js';
import { UNFINISHED } from '../profile/variables.js';
import { treeModule } from '../recorder/load.js';

export interface CallTreeOptions {
  /** Also samples the CPU, to show the functions inside each span. */
  cpu?: boolean;
  /** Also records what each span waits for, and on which line. */
  waits?: boolean;
  /** Also samples allocations, to show the functions that make them. It can force a full collection. */
  heap?: boolean;
  /**
   * Records in bursts: for this part of the time, above 0 and up to 1, or with `'auto'`, once it would cost
   * more than 5% of the time to record every call. Flat rows stay exact.
   */
  duty?: number | 'auto';
}

export interface CallTree {
  /** What this runtime cannot give, of `'busy'`, `'await'`, `'cpu'`, `'waits'` and `'heap'`. */
  readonly missing: string[];
  stop(): void;
}

/** Starts to record which span runs inside which. It keeps no process alive. */
export function callTree(options: CallTreeOptions = {}): CallTree {
  checkOptions(options);
  optionalType('cpu', options.cpu, 'boolean');
  optionalType('waits', options.waits, 'boolean');
  optionalType('heap', options.heap, 'boolean');
  const { duty = 1 } = options;
  if (!isDuty(duty)) throw invalid('duty', "a number above 0 and up to 1, or 'auto'", duty);
  return treeModule().startTree(options, Boolean(setting(UNFINISHED)));
}

/** @internal */
export function dutyFromEnv(): DutyOption | undefined {
  const text = setting('AKUKU_DUTY');
  const duty = text ? dutyOf(text) : undefined;
  if (text && !duty)
    warn(`AKUKU_DUTY must be ${DUTY_TEXT}, but is ${describeValue(text)}; ignoring it`);
  return duty;
}
