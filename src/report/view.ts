/** A view answers one question about a profile. It gives rows for programs, and blocks for people. */

import type { Block } from '../format/block.js';
import type { Order } from '../format/order.js';
import type { Diff } from '../profile/diff.js';
import type { Recorded } from '../profile/merge.js';
import type { CallTree } from '../tree/call-tree.js';

/** What to show of a view. */
export interface Selection {
  /** Keeps this many levels of the tree. */
  depth?: number;
  /** Largest first, across scopes. By default, rows go by share within their scopes. */
  sort?: Order;
  /** Keeps the rows whose `scope/name` contains this, in any letter case, and in a tree their ancestors. */
  filter?: string;
  /** Keeps this many rows. */
  top?: number;
  /** By default, a library's and Node's time is shown under the application's function that called them. */
  frames?: 'application' | 'all';
  /** Names of spans, and kinds of findings, that are to get no finding. */
  ignore?: string[];
  /** With `false`, a finding does not show the source text of its line. */
  source?: boolean;
}

/** @internal */
export interface Answer {
  rows(): object[];
  /** The columns of CSV. By default, the members of the first row. */
  fields?: readonly string[];
  blocks(detail?: Detail): Block[];
}

/** What was recorded. Where no tree was, there is an empty one. @internal */
export type Subject = Recorded & { tree: CallTree };

/**
 * `'brief'` has to fit one screen, and `'full'` is for a reader who has nothing else at hand. `'page'` is for one who
 * can also fold, sort and filter, so that nothing need be left out.
 *
 * @internal
 */
export type Detail = 'brief' | 'usual' | 'full' | 'page';

/** @internal */
export const isFull = (detail: Detail): boolean => detail === 'full' || detail === 'page';

/** A diff, and its two sides with the trees of one run each. @internal */
export interface TwoSides {
  diff: Diff;
  before: Subject;
  after: Subject;
  /** Where the two were read from. */
  files?: string[];
}

/** @internal */
export interface View {
  /** If the subject lacks what this view needs: how to record that. */
  lack(subject: Subject): string | undefined;
  /** `alone`: no other view is shown with it. */
  answer(subject: Subject, selection: Selection, alone: boolean): Answer;
  compare(change: TwoSides, selection: Selection): Answer;
  /** The orders that it knows. */
  sorts: readonly Order[];
  hasDepth?: boolean;
  /** The formats for flame graphs cannot show it. */
  hasNoGraph?: boolean;
  /** A diff or a brief report that names no view has this one only where it is usual, too. */
  isOccasional?: boolean;
  /** Whether a report that names no view has this one, given that it lacks nothing. By default it does. */
  isUsual?(subject: Subject, detail: Detail): boolean;
}
