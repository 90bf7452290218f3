/** What `run` and `attach` do with what they have recorded. */

import { print, wantsColour, widthOf, type Stream } from '#platform/terminal/print';
import type { Block } from '../../format/block.js';
import { DUTY_TEXT, dutyOf, type DutyOption } from '../../input/duty.js';
import { describeValue } from '../../input/errors.js';
import type { Recorded } from '../../profile/merge.js';
import type { Profile } from '../../profile/profile.js';
import { contentOf } from '../../report/content.js';
import { badUsage, wholeNumber } from '../command.js';
import { notice, writeProfile } from '../output.js';
import { FINDING_FLAGS, findingOptionsOf, writeContent, type FindingFlags } from '../rendering.js';
import { briefReport } from './brief-report.js';
import { keepInTemp } from './scratch.js';

export const RECORDING_FLAGS = {
  ...FINDING_FLAGS,
  out: { type: 'string', short: 'o' },
  html: { type: 'string' },
  heap: { type: 'boolean' },
  duty: { type: 'string' },
  depth: { type: 'string' },
} as const;

export type OutputFlags = FindingFlags & { out?: string; html?: string; depth?: string };

export function dutyFlag(text: string | undefined): DutyOption | undefined {
  if (text === undefined || dutyOf(text)) return text === undefined ? undefined : dutyOf(text);
  throw badUsage(`--duty must be ${DUTY_TEXT}, but is ${describeValue(text)}`);
}

interface Presenting {
  stream: Stream;
  /** A table that tells the threads apart. */
  threads?: Block[];
  save?(out: string): void;
  whyEmpty?(): string;
  /** Comes after the report, which a second Ctrl-C, as `npx` sends, must not cut off. */
  onShown?(): void;
}

export async function present(
  inputs: { figures(): Recorded; profile(): Profile },
  { out, html, depth, ...flags }: OutputFlags,
  {
    stream,
    threads,
    save = (path) => writeProfile(path, inputs.profile()),
    whyEmpty,
    onShown,
  }: Presenting,
): Promise<void> {
  const figures = inputs.figures();
  // Before the report, which may only point to a file that is there.
  let saved: string | undefined;
  let failure: unknown;
  try {
    if (out && out !== '-') save((saved = out));
  } catch (error) {
    saved = undefined;
    failure = error;
  }
  if (figures.entries.length === 0 && !figures.tree?.hasSamples && !figures.tree?.hasWaits)
    notice(
      `nothing was recorded: ${whyEmpty?.() ?? (figures.notes.join('; ') || 'the process ended before it saved')}`,
    );
  else {
    const terminal = { colour: wantsColour(stream), width: widthOf(stream) };
    const options = {
      depth: wholeNumber('--depth', depth),
      ...findingOptionsOf(flags),
      ...terminal,
    };
    const keep = (): string | undefined => saved ?? keepInTemp(inputs.profile());
    print(`\n${briefReport(figures, options, keep, threads)}`, stream);
  }
  onShown?.();

  if (failure) throw failure;
  if (out === '-') writeProfile(out, inputs.profile());
  if (html)
    await writeContent('the page', contentOf(figures, findingOptionsOf(flags)), {
      format: 'html',
      out: html,
    });
}
