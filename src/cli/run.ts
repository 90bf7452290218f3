import { print, wantsColour } from '#platform/terminal';
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { modeOf } from '../gate/mode.js';
import { renderFigures } from '../profile/render.js';
import { badUsage, parseFlags, type Command } from './command.js';
import { Inputs } from './inputs.js';
import { joinTraces } from './join-traces.js';
import { endLike, launch, type Ending } from './launch.js';
import { checkOutput, notice, writeOutput, writeProfile } from './output.js';

const FLAGS = {
  out: { type: 'string', short: 'o' },
  trace: { type: 'string' },
  html: { type: 'string' },
  monitor: { type: 'boolean' },
} as const;

type Flags = { out?: string; trace?: string; html?: string; monitor?: boolean };

export const run: Command = {
  help: `Usage: tickmark run [options] -- COMMAND [ARGUMENT...]

Runs a program with the gate on, and prints one report on stderr for all of its threads
and processes. The exit code is the program's. Patterns in AKUKU are kept.

  -o, --out FILE    also save the merged profile
      --trace FILE  also save one Chrome trace of them all
      --html FILE   also save the report as a page
      --monitor     also record the event loop, garbage collection, CPU and memory

Examples:
  tickmark run -- node app.js
  tickmark run --out before.json --trace trace.json -- npm test
`,

  async run(args) {
    const separator = args.includes('--') ? args.indexOf('--') : args.length;
    const { values, positionals } = parseFlags(args.slice(0, separator), FLAGS);
    const command = [...positionals, ...args.slice(separator + 1)];
    if (!command[0]) throw badUsage('run needs a command, as in: tickmark run -- node app.js');
    checkOutput('the profile', values.out);
    checkOutput('the trace', values.trace);
    checkOutput('the page', values.html);

    const scratch = mkdtempSync(join(tmpdir(), 'tickmark-'));
    const [profiles, traces] = ['profiles', 'traces'].map((name) => join(scratch, name));
    for (const directory of [profiles, traces]) mkdirSync(directory);
    let ending: Ending | undefined;
    try {
      ending = await launch(command, environment(values, profiles, traces));
      present(values, ending, finishedFiles(profiles), finishedFiles(traces));
    } catch (error) {
      if (ending) notice(`what the program recorded is kept in ${scratch}`);
      else rmSync(scratch, { recursive: true });
      throw error;
    }
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
    return endLike(ending);
  },
};

function environment(
  { trace, monitor }: Flags,
  profiles: string,
  traces: string,
): NodeJS.ProcessEnv {
  const { AKUKU = '' } = process.env;
  const path = join(traces, 'trace.json');
  return {
    ...process.env,
    AKUKU: modeOf(AKUKU) === 'off' ? '1' : AKUKU,
    AKUKU_OUT: profiles,
    ...(monitor && { AKUKU_MONITOR: '1' }),
    // With the plain name taken from the start, every process picks one of its own.
    ...(trace && { AKUKU_TRACE: path, AKUKU_TRACE_TAKEN: path }),
  };
}

/** Leaves out the temporary file of a process that was killed as it wrote. */
function finishedFiles(directory: string): string[] {
  const names = readdirSync(directory).filter((name) => name.endsWith('.json'));
  return names.sort().map((name) => join(directory, name));
}

function present(
  { out, html, trace }: Flags,
  ending: Ending,
  profiles: string[],
  traces: string[],
): void {
  const inputs = new Inputs(profiles);
  const figures = inputs.figures();
  if (figures.entries.length === 0)
    notice(`nothing was recorded: ${whyNothing(profiles.length > 0, ending)}`);
  else print(`\n${renderFigures(figures, { colour: wantsColour('stderr') })}`, 'stderr');

  if (out) writeProfile(out, inputs.profile());
  if (html) writeOutput('the page', html, [renderFigures(figures, { format: 'html' })]);
  if (trace) writeOutput('the trace', trace, joinTraces(traces));
}

function whyNothing(loaded: boolean, { signal }: Ending): string {
  if (loaded) {
    return (
      'tickmark was loaded, but no named instrument was used. An instrument without a name is ' +
      'private, and patterns in AKUKU must match a scope.'
    );
  }
  if (signal) return `the program was ended by ${signal} before it wrote a profile.`;
  return (
    'no process wrote a profile. Does the program import tickmark (not tickmark/off), ' +
    'and does it get the environment variables AKUKU and AKUKU_OUT?'
  );
}
