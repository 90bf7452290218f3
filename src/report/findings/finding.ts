import type { TreeNode } from '../../tree/node.js';
import type { Blame } from '../blame/blame.js';
import type { Rise } from '../kept-memory.js';
import type { WaitStack } from '../waiting.js';
import type { Evidence } from './evidence.js';
import type { WaitPlace, WorkPlace } from './rank.js';

export type FindingKind =
  | 'cpu'
  | 'wait'
  | 'repeated'
  | 'sequence'
  | 'connect'
  | 'queue'
  | 'stall'
  | 'linger'
  | 'import'
  | 'growth'
  | 'peak'
  | 'tail'
  | 'hang'
  | 'episode';

export interface Finding extends Blame {
  kind: FindingKind;
  /** One sentence, with its evidence. */
  text: string;
  /** What it cost, in milliseconds. */
  time: number;
  /** What it cost a caller or the run, if that is less, as waits overlap. Findings are ranked by it. */
  cost?: number;
  /** The span at fault, if one is. */
  node?: TreeNode;
  /** Where to look in the tree, if no span is at fault. */
  near?: TreeNode;
  /** A function's. */
  name?: string;
  /** For memory: how much, and the variable that keeps it. */
  bytes?: number;
  holder?: string;
  /** For growth: the stretch of the run that was measured. */
  rise?: Rise;
  /** In the place of its rule's. */
  advice?: string;
  /** What findings with one cause have in common. */
  cause: string;
  /** The waits that it is about, and those on which no later rule need report. */
  about?: WaitStack[];
  explains?: WaitStack[];
}

export interface Rule {
  /** What more there is to say of a place that matters, if anything. */
  explainWork?(place: WorkPlace, evidence: Evidence): Finding;
  explainWait?(place: WaitPlace, evidence: Evidence): Finding | Finding[] | undefined;
  /** For a harm that the mean time of no place shows. */
  find?(evidence: Evidence): Finding[];
  /** What to try. */
  advice: string;
}
