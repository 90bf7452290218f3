/** The options, views and formats that `report`, `diff` and `top` share. */

import { isTerminal, wantsColour, widthOf } from '#platform/terminal/print';
import { gzipSync } from 'node:zlib';
import { ORDERS } from '../format/order.js';
import { badInput } from '../input/errors.js';
import type { Content, Format } from '../report/content.js';
import { HOLDS_SOURCE } from '../report/formats/html/page.js';
import { checkFitsView, checkViewOptions, type ViewOptions } from '../report/options.js';
import { TEXT_FORMATS } from '../report/render.js';
import { VIEW_NAMES, VIEWS } from '../report/views/index.js';
import { badUsage, wholeNumber } from './command.js';
import { checkOutput, notice, writeOutput } from './output.js';
import { ROOT_FLAG, ROOT_HELP } from './readers/symbols.js';

const FORMATS: Record<string, Format<string | Promise<Uint8Array>>> = {
  ...TEXT_FORMATS,
  pprof: {
    drawsTree: true,
    write: async (content) => (await import('../report/formats/pprof.js')).encodePprof(content),
  },
};

export const FINDING_FLAGS = {
  ignore: { type: 'string', multiple: true },
  'no-source': { type: 'boolean' },
} as const;

export interface FindingFlags {
  ignore?: string[];
  'no-source'?: boolean;
}

export const findingOptionsOf = (flags: FindingFlags): ViewOptions => ({
  ignore: flags.ignore,
  source: !flags['no-source'],
});

export const RENDER_FLAGS = {
  ...FINDING_FLAGS,
  ...ROOT_FLAG,
  format: { type: 'string', short: 'f' },
  view: { type: 'string' },
  depth: { type: 'string' },
  sort: { type: 'string' },
  filter: { type: 'string' },
  top: { type: 'string' },
  frames: { type: 'string' },
  out: { type: 'string', short: 'o' },
} as const;

export const RENDER_HELP = `  -f, --format FORMAT  ${Object.keys(FORMATS).join(', ')}
      --view VIEW      ${VIEW_NAMES.join(', ')}
      --depth N        only N levels of the tree
      --sort KEY       ${ORDERS.join(', ')}
      --filter TEXT    only rows whose scope/name contains TEXT, and their callers
      --top N          only the first N rows
      --frames all     the libraries' and Node's functions too
      --ignore NAME    no findings for this span, or of this kind; may be repeated
      --no-source      no source code in the findings or the page
${ROOT_HELP}
  -o, --out FILE       write to FILE instead of stdout`;

export interface Rendering extends ViewOptions {
  format: string;
  out: string;
}

/** Checks the flags, and that the output can be written, before any long work. */
export function renderingOf(
  what: string,
  flags: Partial<Record<Exclude<keyof typeof RENDER_FLAGS, keyof FindingFlags>, string>> &
    FindingFlags,
  isDiff = false,
): Rendering {
  const { format = 'table', view, sort, filter, frames, out = '-' } = flags;
  const [top, depth] = [wholeNumber('--top', flags.top), wholeNumber('--depth', flags.depth)];
  const terminal = out === '-' && { colour: wantsColour('stdout'), width: widthOf('stdout') };
  const options = {
    format,
    view,
    sort,
    filter,
    frames,
    top,
    depth,
    out,
    ...findingOptionsOf(flags),
    ...terminal,
  } as Rendering;
  checkViewOptions(options, FORMATS, '--');
  checkFitsView(options, isDiff, '--');
  if (isDiff && FORMATS[format].drawsTree)
    throw badUsage(`--format must be one that can show a diff, but ${format} draws one tree`);
  if (format === 'pprof' && out === '-' && isTerminal('stdout'))
    throw badUsage('pprof is binary, so give -o FILE');
  checkOutput(what, flags.out);
  return options;
}

export async function writeContent(
  what: string,
  content: Content,
  { format, out }: Pick<Rendering, 'format' | 'out'>,
): Promise<void> {
  const { subject } = content;
  const { drawsTree, write } = FORMATS[format];
  if (drawsTree && !subject.tree.isRecorded) throw badInput(VIEWS.tree.lack(subject)!);
  const output = await write(content);
  // A name in .gz has it compressed anyway.
  writeOutput(what, out, [
    typeof output === 'string' || out.endsWith('.gz') ? output : gzipSync(output),
  ]);
  if (format === 'html' && String(output).includes(HOLDS_SOURCE)) notice(HOLDS_SOURCE);
}
