import { print, wantsColour } from '#platform/terminal';
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { modeOf } from '../gate/mode.js';
import { plural } from '../format/number.js';
import type { Figures } from '../profile/merge.js';
import { renderFigures } from '../profile/render.js';
import { ROLL } from '../profile/roll.js';
import { badUsage, parseFlags, type Command } from './command.js';
import { Inputs } from './inputs.js';
import { joinTraces } from './join-traces.js';
import { endLike, launch, type Ending } from './launch.js';
import { checkOutput, notice, writeOutput, writeProfile } from './output.js';
import { SignalRelay } from './signal-relay.js';
import { stragglersOn, waitForStragglers } from './stragglers.js';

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
    const [profiles, traces, roll] = ['profiles', 'traces', 'roll'].map((it) => join(scratch, it));
    for (const directory of [profiles, traces, roll]) mkdirSync(directory);
    const relay = new SignalRelay();
    let ending: Ending | undefined;
    try {
      ending = await launch(
        command,
        { ...environment(values, profiles, traces), [ROLL]: roll },
        relay,
      );
      if (relay.signalled || ending.signal) await waitForStragglers(roll);
      const inputs = new Inputs(finishedFiles(profiles));
      const figures = inputs.figures();
      if (figures.entries.length > 0) show(figures);
      else notice(`nothing was recorded: ${whyNothing(profiles, roll, ending)}`);
      // Not before, as `npx` passes on a Ctrl-C that we have had already.
      relay.close();
      save(values, inputs, figures, finishedFiles(traces));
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

function show(figures: Figures): void {
  print(`\n${renderFigures(figures, { colour: wantsColour('stderr') })}`, 'stderr');
}

function save(
  { out, html, trace }: Flags,
  inputs: Inputs,
  figures: Figures,
  traces: string[],
): void {
  if (out) writeProfile(out, inputs.profile());
  if (html) writeOutput('the page', html, [renderFigures(figures, { format: 'html' })]);
  if (trace) writeOutput('the trace', trace, joinTraces(traces));
}

function whyNothing(profiles: string, roll: string, { signal }: Ending): string {
  const lost = stragglersOn(roll).length;
  if (lost > 0) {
    const how = signal ? `ended by ${signal}` : 'killed, or still running,';
    return `${plural(lost, 'thread')} loaded tickmark, but ${lost > 1 ? 'were' : 'was'} ${how} before saving any figures.`;
  }
  if (finishedFiles(profiles).length > 0) {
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
