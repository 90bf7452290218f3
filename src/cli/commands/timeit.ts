import { wantsColour } from '#platform/terminal/print';
import { isatty } from 'node:tty';
import { EMPTY_NOTE, profileOfTasks, renderComparison } from '../../bench/engine/comparison.js';
import { rankTasks } from '../../bench/engine/verdict.js';
import { running, snippetError } from '../../bench/timeit/snippet.js';
import { checkTimeitOptions, timeSnippets, type Timed } from '../../bench/timeit/timeit.js';
import { renderCsv } from '../../format/csv.js';
import { escapeControls } from '../../format/text.js';
import { optionalChoice } from '../../input/checks.js';
import { badUsage, parseFlags, wholeNumber, type Command } from '../command.js';
import { checkOutput, notice, writeOutput, writeProfile } from '../output.js';
import { clearProgress, showProgress } from '../progress.js';
import { naming, readText } from '../readers/text.js';

const FLAGS = {
  iterations: { type: 'string' },
  repeats: { type: 'string' },
  before: { type: 'string' },
  after: { type: 'string' },
  async: { type: 'boolean' },
  timeout: { type: 'string' },
  format: { type: 'string', short: 'f', default: 'pretty' },
  out: { type: 'string', short: 'o' },
} as const;

const WRITERS = { pretty, csv, json };

export const timeit: Command = {
  help: `Usage: tickmark timeit [options] [CODE...]

Times a snippet of JavaScript, or compares several. With no CODE, it reads stdin.

      --iterations N   by default, the first power of 10 that takes 0.1 s
      --repeats N      3 by default
      --before CODE    runs untimed before each repeat, in the snippet's scope
      --after CODE     and after it
      --async          each piece of code ends by calling next([error]), and they share state
      --timeout MS     how long to wait for one call of next: 10000 by default
  -f, --format FORMAT  pretty (the default), csv or json
  -o, --out FILE       also save the results as a profile

Examples:
  tickmark timeit "JSON.parse('[1, 2, 3]')"
  tickmark timeit --before "const a = [3, 1, 2]" "[...a]" "a.slice()"
  tickmark timeit --async "setImmediate(next)"
`,

  async run(args) {
    const { values, positionals } = parseFlags(args, FLAGS);
    const { before, after, format, out } = values;
    optionalChoice('--format', format, ['pretty', 'csv', 'json'] as const);
    const options = {
      before,
      after,
      asynchronous: values.async,
      iterations: wholeNumber('--iterations', values.iterations) ?? null,
      repeats: wholeNumber('--repeats', values.repeats),
      timeout: wholeNumber('--timeout', values.timeout),
    };
    checkTimeitOptions(options, '--');
    checkOutput('the profile', out);
    const codes =
      positionals.length > 0 || isatty(0) ? positionals : [naming('-', () => readText('-'))];
    if (codes.every((code) => code.trim() === ''))
      throw badUsage('timeit needs code, as an argument or on stdin');

    const escaped = new Promise<never>((_, reject) => {
      process.on('uncaughtException', (error) => reject(snippetError(running.name, error)));
    });
    const onProgress = (done: number): void =>
      showProgress(done ? `timing: ${Math.floor(done * 100)}%` : 'calibrating');
    const timed = await Promise.race([timeSnippets(codes, options, onProgress), escaped]);
    clearProgress();

    writeOutput('the results', '-', [WRITERS[format!](timed)]);
    if (format !== 'pretty' || timed.length === 1) {
      for (const { name, empty } of timed) if (empty) notice(`${name}: ${EMPTY_NOTE}`);
    }
    if (out) writeProfile(out, profileOfTasks('timeit', timed));
    return 0;
  },
};

function pretty(timed: Timed[]): string {
  if (timed.length > 1) return renderComparison(timed, [], wantsColour('stdout'));
  const { iterations, repeats, rate, elapsed } = timed[0].result;
  return `
iterations: ${iterations}
repeats: ${repeats}
iterations/s: ${rate}
elapsed time: ${elapsed} sec
lower bound: ${Number(((elapsed * 1e6) / iterations).toPrecision(9))} usec/iteration

`;
}

function csv(timed: Timed[]): string {
  const records = timed.flatMap(({ name, result: { iterations, times } }) =>
    times.map(([seconds, nanoseconds]) => ({ snippet: name, iterations, seconds, nanoseconds })),
  );
  const fields = ['snippet', 'iterations', 'seconds', 'nanoseconds'] as const;
  return renderCsv(fields.slice(timed.length > 1 ? 0 : 2), records);
}

function json(timed: Timed[]): string {
  const { ranked, verdicts } = rankTasks(timed);
  const results = timed.map((it) => ({
    snippet: it.name,
    ...it.result,
    verdict: verdicts[ranked.indexOf(it)],
  }));
  return `${escapeControls(JSON.stringify(timed.length > 1 ? results : timed[0].result))}\n`;
}
