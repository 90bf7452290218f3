import type { TreeNode } from '../../tree/node.js';
import type { Evidence } from './evidence.js';

export type FindingKind = 'cpu' | 'wait' | 'repeated' | 'queue' | 'stall' | 'growth';

export interface Finding {
  kind: FindingKind;
  /** One sentence, with its evidence. */
  text: string;
  /** What it cost, in milliseconds. */
  time: number;
  /** The span at fault, if one is. */
  node?: TreeNode;
  /** Where to look in the tree, if no span is at fault. */
  near?: TreeNode;
  /** A function's. */
  name?: string;
  file?: string;
  line?: number;
  /** What findings with one cause have in common. */
  cause: string;
}

export interface Rule {
  find(evidence: Evidence): Finding[];
  /** What to try. */
  advice: string;
}
