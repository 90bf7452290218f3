import { print, wantsColour, widthOf } from '#platform/terminal/print';
import { mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { optionalInteger } from '../../input/checks.js';
import { DUTY_TEXT, dutyOf } from '../../input/duty.js';
import { cannotWrite, describeValue } from '../../input/errors.js';
import { contentOf } from '../../report/content.js';
import { badUsage, parseFlags, wholeNumber, type Command } from '../command.js';
import { Inputs } from '../readers/inputs.js';
import { FINDING_FLAGS, findingOptionsOf, writeContent, type FindingFlags } from '../rendering.js';
import { briefReport } from '../run/brief-report.js';
import { joinTraces } from '../run/join-traces.js';
import { endLike, launch, type Ending } from '../run/launch.js';
import { checkOutput, notice, writeOutput, writeProfile } from '../output.js';
import { Recording } from '../run/recording.js';
import { keepInTemp, makeScratch, remove } from '../run/scratch.js';
import { SignalRelay } from '../run/signal-relay.js';

const FLAGS = {
  ...FINDING_FLAGS,
  out: { type: 'string', short: 'o' },
  trace: { type: 'string' },
  html: { type: 'string' },
  all: { type: 'boolean' },
  tree: { type: 'boolean' },
  cpu: { type: 'boolean' },
  waits: { type: 'boolean' },
  http: { type: 'boolean' },
  heap: { type: 'boolean' },
  duty: { type: 'string' },
  depth: { type: 'string' },
  monitor: { type: 'boolean' },
  repeat: { type: 'string' },
} as const;

type RunFlags = FindingFlags & { out?: string; trace?: string; html?: string; depth?: string };

const MAX_REPEAT = 10_000;
const ENDING: NodeJS.Signals[] = ['SIGINT', 'SIGTERM'];

export const run: Command = {
  help: `Usage: tickmark run [options] -- COMMAND [ARGUMENT...]

Runs a program with the gate on, and prints one report on stderr for all of its threads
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
    if (values.duty !== undefined && !dutyOf(values.duty))
      throw badUsage(`--duty must be ${DUTY_TEXT}, but is ${describeValue(values.duty)}`);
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
      await present(values, recordings, ending, () => relay.close());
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

/** `onShown` comes after the report, which a second Ctrl-C, as `npx` sends, must not cut off. */
async function present(
  { out, html, trace, depth, ...flags }: RunFlags,
  recordings: Recording[],
  ending: Ending,
  onShown: () => void,
): Promise<void> {
  const inputs = Inputs.ofRuns(recordings);
  const figures = inputs.figures();
  // Before the report, which may only point to a file that is there.
  let saved: string | undefined;
  let failure: unknown;
  try {
    if (out && out !== '-') saveProfiles((saved = out), recordings, inputs);
  } catch (error) {
    saved = undefined;
    failure = error;
  }
  if (figures.entries.length === 0 && !figures.tree?.hasSamples && !figures.tree?.hasWaits)
    notice(`nothing was recorded: ${recordings.at(-1)!.whyEmpty(ending)}`);
  else {
    const terminal = { colour: wantsColour('stderr'), width: widthOf('stderr') };
    const options = {
      depth: wholeNumber('--depth', depth),
      ...findingOptionsOf(flags),
      ...terminal,
    };
    print(
      `\n${briefReport(figures, options, () => saved ?? keepInTemp(inputs.profile()))}`,
      'stderr',
    );
  }
  onShown();

  if (failure) throw failure;
  if (out === '-') writeProfile(out, inputs.profile());
  if (html)
    await writeContent('the page', contentOf(figures, findingOptionsOf(flags)), {
      format: 'html',
      out: html,
    });
  if (trace) writeOutput('the trace', trace, joinTraces(recordings.flatMap((it) => it.traces())));
}
