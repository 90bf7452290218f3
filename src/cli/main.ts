#!/usr/bin/env node

import { print } from '#platform/terminal/print';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isFailure } from '../input/errors.js';
import { badUsage, type Command } from './command.js';
import { attach } from './commands/attach.js';
import { diff } from './commands/diff.js';
import { merge } from './commands/merge.js';
import { notice } from './output.js';
import { report } from './commands/report.js';
import { run } from './commands/run.js';
import { hasSmallHeap, runWatched } from './small-heap.js';
import { timeit } from './commands/timeit.js';
import { top } from './commands/top.js';

const COMMANDS = new Map<string, Command>(
  Object.entries({ run, attach, top, report, merge, diff, timeit }),
);

const READERS = [report, merge, diff];

const HELP = `Usage: tickmark COMMAND [options]

Find out why a Node program is slow, with no change to its code:

  tickmark run --all -- node app.js   start it; the report comes when it ends, or at Ctrl-C
  tickmark attach PID --for 20s       or record one that is running, and leave it running

Commands:
  run      run a program, and report on it
  attach   report on running processes; without a PID, list them
  top      show what is slow right now, in every process that writes to a directory
  report   print saved profiles, traces, CPU profiles or histogram logs
  merge    merge profiles into one
  diff     compare two profiles
  timeit   time a snippet of code, or compare several

  -h, --help     this text, or a command's own
  -V, --version  the version

Examples:
  tickmark run --all --html report.html -- npm start
  tickmark run --all --out before.json -- node app.js
  tickmark report before.json --format html -o report.html
  tickmark diff before.json after.json --fail-above 10%
  tickmark timeit "Date.now()" "performance.now()"

The exit code is 2 for bad usage or input, and 1 for a regression.
`;

async function main(args: string[]): Promise<number> {
  const ours = args.includes('--') ? args.slice(0, args.indexOf('--')) : args;
  const has = (...flags: string[]): boolean => ours.some((arg) => flags.includes(arg));
  const command = COMMANDS.get(args[args[0] === 'help' ? 1 : 0]);

  if (args[0] === 'help' || has('-h', '--help')) print(command?.help ?? HELP);
  else if (has('-V', '--version')) print(`${version()}\n`);
  else if (command && READERS.includes(command) && hasSmallHeap()) return runWatched();
  else if (command) return command.run(args.slice(1));
  else if (args.length > 0) throw badUsage(`there is no command "${args[0]}"`);
  else {
    print(HELP, 'stderr');
    return 2;
  }
  return 0;
}

function version(): string {
  // The path is from the built file.
  return JSON.parse(readFileSync(join(__dirname, '../../package.json'), 'utf8')).version;
}

function fail(error: unknown): number {
  if (!isFailure(error)) throw error;
  notice(error.message + (error.code === 'ERR_TICKMARK_USAGE' ? ' (see tickmark --help)' : ''));
  return 2;
}

// Everything is written synchronously, so nothing is lost by exiting at once.
void main(process.argv.slice(2)).catch(fail).then(process.exit);
