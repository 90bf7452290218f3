import { invalid } from '../input/errors.js';
import type { Diff } from '../profile/diff.js';
import { figuresOf } from '../profile/merge.js';
import type { Profile } from '../profile/profile.js';
import { CallTree } from '../tree/call-tree.js';
import { loadTree } from '../tree/loading.js';
import { saveTree } from '../tree/saved.js';
import { contentOf, contentOfChange, type Content, type Format } from './content.js';
import { html } from './formats/html/page.js';
import { FORMATS, type FormatName } from './formats/index.js';
import { checkFitsView, checkViewOptions, type ViewOptions } from './options.js';
import { withSyncHandlers } from './sync-handlers.js';
import type { Subject } from './view.js';
import { wholeRunOf } from './whole-run.js';

export interface RenderOptions extends ViewOptions {
  /** `'table'` by default. */
  format?: FormatName | 'html';
}

/** @internal */
export const TEXT_FORMATS: Record<FormatName | 'html', Format> = { ...FORMATS, html };

/** A profile, or the result of `diff`, as text. */
export function render(subject: Profile | Diff, options: RenderOptions = {}): string {
  const isDiff = (subject as Diff | null)?.before !== undefined;
  checkViewOptions(options, TEXT_FORMATS);
  checkFitsView(options, isDiff);
  const format = TEXT_FORMATS[options.format ?? 'table'];
  if (isDiff && format.drawsTree)
    throw invalid('format', 'one that can show a diff', options.format);
  return format.write(
    isDiff
      ? contentOfDiff(subject as Diff, options)
      : contentOf(figuresOf(subject as Profile), options),
  );
}

/** `files` are those that the two sides were read from. @internal */
export function contentOfDiff(diff: Diff, options: ViewOptions, files?: string[]): Content {
  const before = sideOf(diff.before, diff.runs?.before);
  const after = sideOf(diff.after, diff.runs?.after);
  return contentOfChange({ diff, before, after, files }, options);
}

/** One side of a diff: its tree is that of one whole run, however many runs and bursts it is from. */
function sideOf(profile: Profile, runs = 1): Subject {
  const whole = wholeRunOf(figuresOf(profile));
  const tree = withSyncHandlers(whole.tree ?? new CallTree());
  return { ...whole, tree: loadTree(saveTree(tree), 1 / (runs || 1)) };
}
