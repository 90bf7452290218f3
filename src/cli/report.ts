import { renderFigures } from '../profile/render.js';
import { parseFlags, type Command } from './command.js';
import { Inputs } from './inputs.js';
import { checkOutput, RENDER_FLAGS, RENDER_HELP, renderOptions, writeOutput } from './output.js';

export const report: Command = {
  help: `Usage: tickmark report FILE|DIR... [options]

Prints one report on profiles or on tickmark's traces. A FILE of - is stdin.

${RENDER_HELP}

Examples:
  tickmark report profiles/
  tickmark report before.json --sort p99 --top 10
  tickmark report profiles/ --format html -o report.html
`,

  run(args) {
    const { values, positionals } = parseFlags(args, RENDER_FLAGS);
    const options = renderOptions(values);
    checkOutput('the report', values.out);
    const figures = new Inputs(positionals).merger.figures();
    writeOutput('the report', values.out ?? '-', [renderFigures(figures, options)]);
    return 0;
  },
};
