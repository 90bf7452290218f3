import { contentOf } from '../../report/content.js';
import { badUsage, parseFlags, type Command } from '../command.js';
import { Inputs } from '../readers/inputs.js';
import { STRETCH_FLAGS, STRETCH_HELP } from '../readers/stretch.js';
import { RENDER_FLAGS, RENDER_HELP, renderingOf, writeContent } from '../rendering.js';

export const report: Command = {
  help: `Usage: tickmark report FILE|DIR... [options]

Prints one report on profiles, tickmark's traces, HdrHistogram logs, and V8's .cpuprofile,
.heapprofile and .heapsnapshot files. Of two snapshots, it says which holders grew.
A FILE of - is stdin. A table or page has every view that has data, unless one is named.

${STRETCH_HELP}
${RENDER_HELP}

Examples:
  tickmark report profiles/
  tickmark report profiles/ --since 14:05 --until 14:10
  tickmark report before.json --sort p99 --top 10
  tickmark report profiles/ --format html -o report.html
  tickmark report before.json --view tree --depth 3
  tickmark report before.json --format pprof -o before.pb
  tickmark report latency.hlog
`,

  async run(args) {
    const { values, positionals } = parseFlags(args, { ...RENDER_FLAGS, ...STRETCH_FLAGS });
    if (positionals.length === 0) throw badUsage('report needs a file or directory');
    const options = renderingOf('the report', values);
    await writeContent(
      'the report',
      contentOf(new Inputs(positionals, values).figures(), options),
      options,
    );
    return 0;
  },
};
