import { checkOptions, optionalType } from '../input/checks.js';
import { treeModule } from '../tree/load.js';

export interface CallTreeOptions {
  /** Also samples the CPU, to show the functions inside each span. */
  cpu?: boolean;
  /** Also records what each span waits for, and on which line. */
  waits?: boolean;
}

export interface CallTree {
  /** What this runtime cannot give, of `'busy'`, `'await'`, `'cpu'` and `'waits'`. */
  readonly missing: string[];
  stop(): void;
}

/** Starts to record which span runs inside which. It keeps no process alive. */
export function callTree(options: CallTreeOptions = {}): CallTree {
  checkOptions(options);
  optionalType('cpu', options.cpu, 'boolean');
  optionalType('waits', options.waits, 'boolean');
  return treeModule().startTree(options);
}
