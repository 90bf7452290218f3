/** Puts the answers of views together, for a format to write. */

import type { Block } from '../format/block.js';
import { formatDuration } from '../format/duration.js';
import type { Recorded } from '../profile/merge.js';
import { CallTree } from '../tree/call-tree.js';
import type { ViewOptions } from './options.js';
import { withSyncHandlers } from './sync-handlers.js';
import type { Answer, TwoSides, Detail, Subject, View } from './view.js';
import { TREE_GLOSSARY } from './views/tree.js';
import { VIEW_NAMES, VIEWS, type ViewName } from './views/index.js';
import { wholeRunOf } from './whole-run.js';

export interface Content extends Answer {
  options: ViewOptions;
  /** For a diff, the later side. */
  subject: Subject;
  change?: TwoSides;
}

export interface Format<Output = string> {
  write(content: Content): Output;
  /** It draws one call tree, and so cannot show a diff. */
  drawsTree?: boolean;
}

export function subjectOf(recorded: Recorded): Subject {
  const whole = wholeRunOf(recorded);
  const { notes } = whole;
  const tree = withSyncHandlers(whole.tree ?? new CallTree());
  const paused = `the process was paused from outside for ${formatDuration(tree.paused)}, and its spans include that time`;
  return { ...whole, tree, notes: [...(tree.paused > 0 ? [paused] : []), ...notes] };
}

export function contentOf(recorded: Recorded, options: ViewOptions): Content {
  const subject = subjectOf(recorded);
  const { rows, fields } = VIEWS[options.view ?? 'flat'].answer(subject, options, true);
  function blocks(detail?: Detail): Block[] {
    const body = bodyOf(subject, options, detail);
    const glossary =
      detail === 'full' && !options.view && subject.tree.hasSpans ? [TREE_GLOSSARY] : [];
    return [headlineOf(subject, body.length === 0), ...body, ...glossary, ...subject.notes];
  }
  return { options, subject, rows, fields, blocks };
}

export function headlineOf({ wall, holders, tree }: Subject, isEmpty = false): string {
  if (wall === 0 && (holders || tree.hasBytes))
    return `tickmark: a heap ${holders ? 'snapshot' : 'profile'}`;
  return `tickmark: ${isEmpty ? 'no rows in ' : ''}${formatDuration(wall)} of wall time`;
}

/** The chosen view, or else all that have something to show. */
export function bodyOf(subject: Subject, options: ViewOptions, detail: Detail = 'usual'): Block[] {
  if (options.view) {
    const view = VIEWS[options.view];
    const lack = view.lack(subject);
    return lack ? [lack] : arrange(view.answer(subject, options, true).blocks());
  }
  const usual = Object.values(VIEWS).filter((it) => isUsual(it, subject, detail));
  return arrange(usual.flatMap((it) => it.answer(subject, options, false).blocks()));
}

export const isUsual = (view: View, subject: Subject, detail: Detail): boolean =>
  !view.lack(subject) && (view.isUsual?.(subject, detail) ?? true);

export function contentOfChange(change: TwoSides, options: ViewOptions): Content {
  const { rows, fields } = VIEWS[options.view ?? 'flat'].compare(change, options);
  function blocks(): Block[] {
    // A remark stays below the first table that it is about.
    const all = comparedViews(options).flatMap((name) => comparisonOf(change, name, options));
    return [
      ...[...new Set(all)].sort((a, b) => Number(isLast(a)) - Number(isLast(b))),
      ...notesOf(change),
    ];
  }
  return { options, subject: change.after, change, rows, fields, blocks };
}

/** The flat view has the headline of a diff, so it goes first. */
export const comparedViews = ({ view }: ViewOptions): ViewName[] =>
  view ? [view] : [...new Set(['flat' as const, ...VIEW_NAMES])];

export const notesOf = ({ files, before, after }: TwoSides): string[] => [
  ...(files ? [`before is ${files[0]}, and after is ${files[1]}`] : []),
  ...before.notes.map((note) => `before: ${note}`),
  ...after.notes.map((note) => `after: ${note}`),
];

export function comparisonOf(
  change: TwoSides,
  name: ViewName,
  options: ViewOptions,
  detail?: Detail,
): Block[] {
  const view = VIEWS[name];
  const lack = view.lack(change.before) ?? view.lack(change.after);
  if (lack) return options.view ? [`on one side or both, ${lack}`] : [];
  const isRare = (side: Subject): boolean =>
    view.isOccasional === true && !view.isUsual!(side, 'usual');
  if (!options.view && isRare(change.before) && isRare(change.after)) return [];
  const blocks = view.compare(change, options).blocks(detail);
  return blocks.length === 0 && options.view === 'findings'
    ? ['no findings on either side']
    : blocks;
}

export const isLast = (block: Block): boolean => typeof block !== 'string' && block.last === true;

/** The application first, then the runtime, and each remark once at the foot. */
export function arrange(blocks: Block[]): Block[] {
  const place = (block: Block): number => (typeof block === 'string' ? 2 : Number(isLast(block)));
  return [...new Set(blocks)].sort((a, b) => place(a) - place(b));
}
