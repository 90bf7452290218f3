import { isTerminal } from '#platform/terminal';
import { gzipSync } from 'node:zlib';
import { HOW_TO_RECORD } from '../../report/views/index.js';
import { badInput } from '../../input/errors.js';
import { renderFigures } from '../../report/render.js';
import { badUsage, parseFlags, type Command } from '../command.js';
import { Inputs } from '../readers/inputs.js';
import { checkOutput, RENDER_FLAGS, RENDER_HELP, renderOptions, writeOutput } from '../output.js';

export const report: Command = {
  help: `Usage: tickmark report FILE|DIR... [options]

Prints one report on profiles, tickmark's traces, .cpuprofile files or HdrHistogram logs.
A FILE of - is stdin. For other tools, a call tree also has the formats folded and pprof.

${RENDER_HELP}

Examples:
  tickmark report profiles/
  tickmark report before.json --sort p99 --top 10
  tickmark report profiles/ --format html -o report.html
  tickmark report before.json --view tree --depth 3
  tickmark report before.json --format pprof -o before.pb
  tickmark report latency.hlog
`,

  async run(args) {
    const { values, positionals } = parseFlags(args, RENDER_FLAGS);
    if (positionals.length === 0) throw badUsage('report needs a file or directory');
    const options = renderOptions(values, 'pprof');
    const { format, out = '-' } = values;
    if (format === 'pprof' && out === '-' && isTerminal('stdout'))
      throw badUsage('pprof is binary, so give -o FILE');
    checkOutput('the report', values.out);
    const figures = new Inputs(positionals).figures();
    if (!figures.tree && (format === 'pprof' || format === 'folded'))
      throw badInput(HOW_TO_RECORD.tree);
    const content =
      format === 'pprof'
        ? (await import('../../report/formats/pprof.js')).encodePprof(
            figures.tree!,
            figures.wall,
            options,
          )
        : renderFigures(figures, options);
    // A name in .gz has it compressed anyway.
    writeOutput('the report', out, [
      typeof content === 'string' || out.endsWith('.gz') ? content : gzipSync(content),
    ]);
    return 0;
  },
};
