import { formatPercent, plural } from '../../format/number.js';
import {
  cautionsOn,
  DEFAULT_MIN_CHANGE,
  diff as compare,
  type DiffRow,
} from '../../profile/diff.js';
import { contentOfDiff } from '../../report/render.js';
import { badUsage, parseFlags, percentage, type Command } from '../command.js';
import { notice } from '../output.js';
import { Inputs } from '../readers/inputs.js';
import { RENDER_FLAGS, RENDER_HELP, renderingOf, writeContent } from '../rendering.js';

const FLAGS = {
  ...RENDER_FLAGS,
  'fail-above': { type: 'string' },
  'min-change': { type: 'string' },
} as const;

export const diff: Command = {
  help: `Usage: tickmark diff BEFORE AFTER [options]

Compares two profiles, or two directories of them. A change is real only if it is
significant and large enough. Give it several runs a side, from run --repeat: it then
tests against how runs vary, which one run cannot show.

      --fail-above 10% exit 1 if any mean time really grew by more than this
      --min-change 5%  the smallest change that can be real
${RENDER_HELP}

Examples:
  tickmark diff before.json after.json --fail-above 10%
  tickmark diff before/ after/ --format html -o diff.html
`,

  async run(args) {
    const { values, positionals } = parseFlags(args, FLAGS);
    if (positionals.length !== 2) throw badUsage('diff needs BEFORE and AFTER');
    const options = renderingOf('the diff', values, true);
    const threshold = percentage('--fail-above', values['fail-above']);
    const minChange =
      percentage('--min-change', values['min-change']) ??
      Math.min(DEFAULT_MIN_CHANGE, threshold ?? 1);

    const [before, after] = positionals.map((path) => new Inputs([path], values).profile());
    const result = compare(before, after, { minChange });
    const content = contentOfDiff(
      { ...result, cautions: cautionsOn(result.runs) },
      options,
      positionals,
    );
    await writeContent('the diff', content, options);
    return threshold === undefined ? 0 : judge(result.rows, threshold);
  },
};

/** Judges every name, whatever `--filter` and `--top` let through. */
function judge(rows: DiffRow[], threshold: number): number {
  const times = rows.filter(({ kind }) => kind === 'time');
  const grown = times.filter(
    ({ mean }) => (mean.change ?? (mean.after && Infinity) ?? 0) > threshold,
  );
  const regressions = grown.filter(({ verdict }) => verdict === 'slower');
  const untested = grown.filter(({ verdict }) => verdict === 'untested');
  const unclear = grown.filter(({ verdict }) => verdict === 'unclear');
  const list = (some: DiffRow[]): string =>
    `${plural(some.length, 'name')} grew by more than ${formatPercent(threshold)}: ` +
    some
      .slice(0, 5)
      .map(({ scope, name }) => `${scope}/${name}`)
      .join(', ') +
    (some.length > 5 ? ', …' : '');

  if (untested.length > 0) notice(`with too few calls to tell, ${list(untested)}`);
  if (unclear.length > 0) notice(`by no more than chance explains, ${list(unclear)}`);
  if (times.every(({ pValue }) => pValue === null))
    notice('no time could be compared, so nothing was guarded');
  if (regressions.length > 0) notice(list(regressions));
  return regressions.length > 0 ? 1 : 0;
}
