import { renderFigures } from '../profile/render.js';
import { badUsage, parseFlags, type Command } from './command.js';
import { Inputs } from './inputs.js';
import { checkOutput, RENDER_FLAGS, RENDER_HELP, renderOptions, writeOutput } from './output.js';

export const report: Command = {
  help: `Usage: tickmark report FILE|DIR... [options]

Prints one report on profiles, tickmark's traces or HdrHistogram logs. A FILE of - is stdin.

${RENDER_HELP}

Examples:
  tickmark report profiles/
  tickmark report before.json --sort p99 --top 10
  tickmark report profiles/ --format html -o report.html
  tickmark report latency.hlog
`,

  run(args) {
    const { values, positionals } = parseFlags(args, RENDER_FLAGS);
    if (positionals.length === 0) throw badUsage('report needs a file or directory');
    const options = renderOptions(values);
    checkOutput('the report', values.out);
    const figures = new Inputs(positionals).figures();
    writeOutput('the report', values.out ?? '-', [renderFigures(figures, options)]);
    return 0;
  },
};
