import { isTerminal, print } from '#platform/terminal/print';
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Block } from '../../format/block.js';
import { formatDuration } from '../../format/duration.js';
import { formatBytes } from '../../format/number.js';
import { renderText } from '../../format/table.js';
import { millisecondsOf } from '../../input/time.js';
import { Merger } from '../../profile/merge.js';
import { labelOfSource, type Profile } from '../../profile/profile.js';
import { symbolicated } from '../../profile/symbolicate.js';
import { Attachment } from '../attach/attachment.js';
import { programsAmong, targetOf, titleOf } from '../attach/checks.js';
import { system } from '../attach/systems.js';
import { badUsage, parseFlags, wholeNumber, type Command } from '../command.js';
import { checkOutput, notice } from '../output.js';
import { clearProgress, showProgress } from '../progress.js';
import { symbolicatorFor } from '../readers/symbols.js';
import { dutyFlag, present, RECORDING_FLAGS } from '../run/presentation.js';
import { activityBlocks, activityOf } from '../top/activity.js';

const FLAGS = { ...RECORDING_FLAGS, for: { type: 'string' } } as const;

const POLL_MS = 50;
const LEASE_EVERY_MS = 1000;
/** V8 takes about a second for this much of a heap. */
const SNAPSHOT_BYTES_A_SECOND = 1e7;

export const attach: Command = {
  help: `Usage: tickmark attach [PID...] [options]

Records running Node processes as run --all would, then leaves them, and prints the report.
They need no tickmark, no flag and no restart. Without a PID, it lists your Node processes.

      --for 10s     how long to record; without it, until Ctrl-C
  -o, --out FILE    also save the profile
      --html FILE   also save the report as a page
      --heap        also find what allocates and what holds memory; at the end, this
                    pauses the process for about a second for each 10 MB of its heap
      --duty PART   auto by default, or as in --duty 100%
      --depth N     print only N levels of the tree
      --ignore NAME no findings for this span, or of this kind; may be repeated
      --no-source   no source code in the findings or the page

It opens Node's inspector on loopback for a moment, in which another local user could connect.

Examples:
  tickmark attach 4312 --for 20s
  tickmark attach $(pgrep -f server.js) --html report.html
`,

  async run(args) {
    const { values, positionals } = parseFlags(args, FLAGS);
    if (positionals.length === 0) return list();
    const length = values.for === undefined ? Infinity : millisecondsOf(values.for);
    if (!length) throw badUsage(`--for must be a time such as 10s or 2m, but is "${values.for}"`);
    const duty = dutyFlag(values.duty) ?? 'auto';
    wholeNumber('--depth', values.depth);
    checkOutput('the profile', values.out);
    checkOutput('the page', values.html);
    const pids = new Set(positionals.map((it) => wholeNumber('a PID', it)!));
    const all = system.processes();
    const targets = [...pids].map((pid) => targetOf(pid, all));

    const signals: string[] = [];
    for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(name, () => signals.push(name));
    const heap = values.heap === true;
    const wayOut = length < Infinity ? 'Ctrl-C' : `kill ${process.pid}`;
    const run = randomBytes(8).toString('hex');
    const { guest } = await import('../../guest/text.js');
    const attachments: Attachment[] = [];
    const leasing = setInterval(
      () => attachments.forEach(({ box }) => box.renewLease()),
      LEASE_EVERY_MS,
    );
    process.on('exit', () => attachments.forEach(({ box }) => box.remove()));

    // One at a time, as their inspectors may all want the same port.
    for (const target of targets) {
      if (signals.length > 0) break;
      attachments.push(new Attachment(target, guest));
      const { heapBytes } = await attachments.at(-1)!.begin({ pid: process.pid, run, duty, heap });
      if (heap) notice(`${pauseText(target.pid, heapBytes)}; ${wayOut} before then skips it`);
    }
    await record(attachments, length, () => signals.length > 0);
    const signalsSoFar = signals.length;
    // Only the planned end takes a snapshot, so that there is a way to spare the process its pause.
    const takesSnapshot = heap && signals.every((it) => it === 'SIGINT' && length === Infinity);
    await Promise.all(
      attachments.map((it) => it.end(takesSnapshot, () => signals.length > signalsSoFar + 1)),
    );
    clearInterval(leasing);
    const recorded = attachments.flatMap((it) => it.profiles());
    attachments.splice(0).forEach(({ box }) => box.remove());

    const symbolicator = symbolicatorFor();
    const profiles = recorded.map((it) => symbolicated(it, symbolicator));
    const merger = new Merger();
    for (const profile of profiles) merger.add(profile);
    await present(merger, values, {
      stream: values.out === '-' ? 'stderr' : 'stdout',
      threads: threadBlocks(profiles),
    });
    return 0;
  },
};

function list(): number {
  const own = process.geteuid?.();
  const lines = programsAmong(system.processes())
    .filter(({ uid }) => !own || uid === own)
    .map((it) => ({ cells: [String(it.pid), String(it.parent), titleOf(it)] }));
  const columns = [{ title: 'PID' }, { title: 'parent' }, { title: 'program', text: true }];
  print(
    renderText(
      lines.length > 0
        ? [{ columns, lines }, 'tickmark attach PID records one']
        : ['no Node process of yours is running'],
    ),
  );
  return 0;
}

const pauseText = (pid: number, heapBytes: number): string =>
  `at the end, ${pid} will answer nothing for about ${Math.ceil(heapBytes / SNAPSHOT_BYTES_A_SECOND)} s, for a snapshot of its ${formatBytes(heapBytes)} heap`;

async function record(
  attachments: Attachment[],
  length: number,
  isStopped: () => boolean,
): Promise<void> {
  const began = performance.now();
  const what = `recording ${attachments.map(({ target }) => `${titleOf(target)} (${target.pid})`).join(', ')}`;
  const until = length < Infinity ? `for ${formatDuration(length)}` : 'until Ctrl-C';
  if (!isTerminal('stderr')) notice(`${what} ${until}`);
  while (
    performance.now() - began < length &&
    !isStopped() &&
    attachments.some((it) => it.isRecording)
  ) {
    showProgress(`${what} ${until}: ${Math.floor((performance.now() - began) / 1000)} s`);
    await sleep(Math.min(POLL_MS, length));
  }
  clearProgress();
}

/** Tells several threads apart. */
function threadBlocks(profiles: Profile[]): Block[] {
  const threads = profiles.flatMap(({ sources: [source], tree, duration }) =>
    source && tree ? { label: labelOfSource(source), ...activityOf(tree, duration) } : [],
  );
  return threads.length > 1 ? activityBlocks(threads, Infinity) : [];
}
