import { mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { optionalInteger } from '../../input/checks.js';
import { cannotWrite } from '../../input/errors.js';
import { badUsage, parseFlags, wholeNumber, type Command } from '../command.js';
import { Inputs } from '../readers/inputs.js';
import { joinTraces } from '../run/join-traces.js';
import { endLike, launch, type Ending } from '../run/launch.js';
import { checkOutput, notice, writeOutput, writeProfile } from '../output.js';
import { dutyFlag, present, RECORDING_FLAGS, type OutputFlags } from '../run/presentation.js';
import { Recording } from '../run/recording.js';
import { makeScratch, remove } from '../run/scratch.js';
import { SignalRelay } from '../run/signal-relay.js';

const FLAGS = {
  ...RECORDING_FLAGS,
  trace: { type: 'string' },
  all: { type: 'boolean' },
  tree: { type: 'boolean' },
  cpu: { type: 'boolean' },
  waits: { type: 'boolean' },
  http: { type: 'boolean' },
  monitor: { type: 'boolean' },
  repeat: { type: 'string' },
} as const;

type RunFlags = OutputFlags & { trace?: string };

const MAX_REPEAT = 10_000;
const ENDING: NodeJS.Signals[] = ['SIGINT', 'SIGTERM'];

export const run: Command = {
  help: `Usage: tickmark run [options] -- COMMAND [ARGUMENT...]

Runs a program with AKUKU=1, and prints one report on stderr for all of its threads
and processes. The exit code is the program's. Patterns in AKUKU are kept, and so
is a directory in AKUKU_OUT, where tickmark top can watch the program.

  -o, --out FILE    also save the merged profile; DIR/ gets a new file for each run
      --repeat N    run it N times, or until it fails, so that diff sees how runs vary
      --trace FILE  also save one Chrome trace of them all
      --html FILE   also save the report as a page
      --depth N     print only N levels of the tree
      --ignore NAME no findings for this span, or of this kind; may be repeated
      --no-source   no source code in the findings or the page

These load tickmark into every Node process, so the program need not have it:
      --all         all of these, and say what is wrong
      --tree        record which span runs inside which
      --cpu         also sample the CPU, for the functions inside each span
      --waits       also record what each span waits for, and on which line
      --http        time the HTTP requests that it serves and sends
      --monitor     record the event loop, garbage collection, CPU and memory
      --duty PART   record the tree and waits in bursts, as in --duty 10%; --all has auto,
                    which thins them only under load, and 100% records every call
      --heap        also find what allocates and what holds memory; it is no part of --all

Examples:
  tickmark run -- node app.js
  tickmark run --all --html report.html -- npm start
  tickmark run --trace trace.json -- npm test
  tickmark run --repeat 10 --out before.json -- node app.js
`,

  async run(args) {
    const separator = args.includes('--') ? args.indexOf('--') : args.length;
    const { values, positionals } = parseFlags(args.slice(0, separator), FLAGS);
    const command = [...positionals, ...args.slice(separator + 1)];
    if (!command[0]) throw badUsage('run needs a command, as in: tickmark run -- node app.js');
    const repeat = wholeNumber('--repeat', values.repeat) ?? 1;
    optionalInteger('--repeat', repeat, 1, MAX_REPEAT);
    wholeNumber('--depth', values.depth);
    dutyFlag(values.duty);
    checkOutputs(values);

    const scratch = makeScratch(placesOfOutputs(values));
    const recordings: Recording[] = [];
    /** The signal for which a process was killed in the middle of its heap snapshot. */
    let skippedAt: NodeJS.Signals | undefined;
    const relay = new SignalRelay((signal, isRepeated) => {
      if (ENDING.includes(signal) && recordings.at(-1)?.skipSnapshots(isRepeated))
        skippedAt = signal;
    });
    let ending: Ending | undefined;
    try {
      do {
        const recording = new Recording(scratch);
        recordings.push(recording);
        ending = await launch(command, recording.environment(values, command), relay);
        if (relay.signalled || ending.signal) await recording.waitForUnfinished();
        if (skippedAt) ending = { code: null, signal: skippedAt };
        await recording.readSnapshots();
      } while (recordings.length < repeat && ending.code === 0 && !relay.signalled);
      if (recordings.length < repeat) notice(`stopped after run ${recordings.length} of ${repeat}`);
      const inputs = Inputs.ofRuns(recordings);
      await present(inputs, values, {
        stream: 'stderr',
        save: (out) => saveProfiles(out, recordings, inputs),
        whyEmpty: () => recordings.at(-1)!.whyEmpty(ending!),
        onShown: () => relay.close(),
      });
      if (values.trace)
        writeOutput('the trace', values.trace, joinTraces(recordings.flatMap((it) => it.traces())));
    } catch (error) {
      const places = new Set(recordings.flatMap((it) => it.placesOfFiles()));
      if (places.size > 0)
        notice(`what the program recorded is kept in ${[...places].join(' and ')}`);
      if (!places.has(scratch)) remove(scratch);
      throw error;
    }
    remove(scratch);
    return endLike(ending);
  },
};

function isDirectory(path: string): boolean {
  try {
    return /[/\\]$/.test(path) || statSync(path).isDirectory();
  } catch {
    return false;
  }
}

function checkOutputs({ out, trace, html }: RunFlags): void {
  checkOutput('the trace', trace);
  checkOutput('the page', html);
  if (!out || !isDirectory(out)) return checkOutput('the profile', out);
  try {
    mkdirSync(out, { recursive: true });
  } catch (error) {
    throw cannotWrite('profiles', out, error);
  }
  checkOutput('profiles', join(out, 'run.json'));
}

function placesOfOutputs({ out, trace, html }: RunFlags): string[] {
  const profile = out && isDirectory(out) ? join(out, 'run.json') : out;
  return [profile, trace, html].flatMap((path) => (path && path !== '-' ? path : []));
}

function saveProfiles(out: string, recordings: Recording[], all: Inputs): void {
  if (!isDirectory(out)) return writeProfile(out, all.profile());
  for (const it of recordings)
    writeProfile(join(out, `run-${it.id}.json`), Inputs.ofRuns([it]).profile());
}
