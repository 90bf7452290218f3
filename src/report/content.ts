/** Puts the answers of views together, for a format to write. */

import { isTable, type Block } from '../format/block.js';
import { formatDuration } from '../format/duration.js';
import type { Recorded } from '../profile/merge.js';
import { CallTree } from '../tree/call-tree.js';
import type { ViewOptions } from './options.js';
import type { Answer, Change, Subject, View } from './view.js';
import { VIEWS } from './views/index.js';

export interface Content extends Answer {
  options: ViewOptions;
  /** For a diff, the later side. */
  subject: Subject;
  change?: Change;
}

export interface Format<Output = string> {
  write(content: Content): Output;
  /** It draws one call tree, and so cannot show a diff. */
  drawsTree?: boolean;
}

export const subjectOf = (recorded: Recorded): Subject => ({
  ...recorded,
  tree: recorded.tree ?? new CallTree(),
});

export function contentOf(recorded: Recorded, options: ViewOptions): Content {
  const subject = subjectOf(recorded);
  const { rows, fields } = VIEWS[options.view ?? 'flat'].answer(subject, options, true);
  function blocks(): Block[] {
    const body = bodyOf(subject, options);
    const headline = `${body.length > 0 ? '' : 'no rows in '}${formatDuration(subject.wall)} of wall time`;
    return [`tickmark: ${headline}`, ...body, ...subject.notes];
  }
  return { options, subject, rows, fields, blocks };
}

/** The chosen view, or else all that have something to show. */
export function bodyOf(subject: Subject, options: ViewOptions): Block[] {
  if (options.view) {
    const view = VIEWS[options.view];
    const lack = view.lack(subject);
    return lack ? [lack] : arrange(view.answer(subject, options, true).blocks());
  }
  const usual = Object.values(VIEWS).filter(
    (it) => !it.lack(subject) && (it.isUsual?.(subject) ?? true),
  );
  return arrange(usual.flatMap((it) => it.answer(subject, options, false).blocks()));
}

export function contentOfChange(change: Change, options: ViewOptions): Content {
  const { rows, fields } = VIEWS[options.view ?? 'flat'].compare!(change, options);
  const views = options.view ? [VIEWS[options.view]] : Object.values(VIEWS);
  const blocks = (): Block[] => [...comparisonsOf(change, views, options), ...notesOf(change)];
  return { options, subject: change.after, change, rows, fields, blocks };
}

export const notesOf = ({ before, after }: Change): string[] => [
  ...before.notes.map((note) => `before: ${note}`),
  ...after.notes.map((note) => `after: ${note}`),
];

export function comparisonsOf(change: Change, views: View[], options: ViewOptions): Block[] {
  const blocks = views.flatMap((view) => {
    const lack = view.lack(change.before) ?? view.lack(change.after);
    if (lack) return options.view ? `on one side or both, ${lack}` : [];
    return view.compare?.(change, options).blocks() ?? [];
  });
  const hasHeadline = views[0] === VIEWS.flat;
  return hasHeadline ? [blocks[0], ...arrange(blocks.slice(1))] : arrange(blocks);
}

/** The application first, then the runtime, and each remark once at the foot. */
export function arrange(blocks: Block[]): Block[] {
  const place = (block: Block): number =>
    typeof block === 'string' ? 2 : Number(!isTable(block) && block.last === true);
  return [...new Set(blocks)].sort((a, b) => place(a) - place(b));
}
