import { checkOptions, optionalType } from '../input/checks.js';
import { treeModule } from '../tree/load.js';

export interface CallTreeOptions {
  /** Also samples the CPU, to show the functions inside each span. */
  cpu?: boolean;
}

export interface CallTree {
  /** What this runtime cannot give, of `'busy'`, `'await'` and `'cpu'`. */
  readonly missing: string[];
  stop(): void;
}

/** Starts to record which span runs inside which. It keeps no process alive. */
export function callTree(options: CallTreeOptions = {}): CallTree {
  checkOptions(options);
  optionalType('cpu', options.cpu, 'boolean');
  return treeModule().startTree(options.cpu ?? false);
}
