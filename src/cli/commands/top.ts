import { isTerminal, print } from '#platform/terminal/print';
import { setTimeout as sleep } from 'node:timers/promises';
import { renderText } from '../../format/table.js';
import { contentOf } from '../../report/content.js';
import { badUsage, parseFlags, type Command } from '../command.js';
import { notice, writeOutput } from '../output.js';
import { symbolicatorFor } from '../readers/symbols.js';
import {
  RENDER_FLAGS,
  RENDER_HELP,
  renderingOf,
  writeContent,
  type Rendering,
} from '../rendering.js';
import { Display } from '../top/display.js';
import { LiveTop } from '../top/live.js';
import { Watch } from '../top/watch.js';

const FLAGS = { ...RENDER_FLAGS, window: { type: 'string' }, once: { type: 'boolean' } } as const;

const MAX_WINDOW = 86_400;
const LOOKS_IN_A_WINDOW = 15;
const PLAIN_WIDTH = 100;

export const top: Command = {
  help: `Usage: tickmark top [DIR] [options]

Shows what is slow right now, in all threads and processes that write to DIR, which is
AKUKU_OUT by default. Off a terminal, it prints a table for each refresh.

      --window SECONDS how far back to look; 60 by default
      --once           wait for one window, print it and end
${RENDER_HELP}

Keys: s sort, / filter, p pause, w window or whole run, v view, arrows scroll, q quit

Examples:
  AKUKU=1 AKUKU_OUT=profiles AKUKU_INTERVAL=1 node server.js
  tickmark top profiles
  tickmark top profiles --window 10 --once --format json
`,

  async run(args) {
    const { values, positionals } = parseFlags(args, FLAGS);
    const [directory = process.env.AKUKU_OUT, extra] = positionals;
    if (!directory || directory === '-' || extra !== undefined)
      throw badUsage('top needs one directory: the one that the program has in AKUKU_OUT');
    const seconds = Number(values.window ?? 60);
    if (!(seconds >= 0.1 && seconds <= MAX_WINDOW))
      throw badUsage(
        `--window must be from 0.1 to ${MAX_WINDOW} seconds, but is "${values.window}"`,
      );
    const options = renderingOf('the table', values);

    const watch = new Watch(directory, seconds * 1000, symbolicatorFor(values.root));
    const look = (): Display => {
      watch.look(Date.now());
      return new Display(watch, Date.now());
    };
    const pace = Math.max(watch.window / LOOKS_IN_A_WINDOW, Math.min(watch.window / 4, 1000));
    const isLive = isTerminal('stdout') && process.stdin.isTTY && process.env.TERM !== 'dumb';
    if (values.once) {
      look();
      for (const end = Date.now() + watch.window; Date.now() < end; watch.look(Date.now()))
        await sleep(Math.min(pace, end - Date.now()));
      await write(new Display(watch, Date.now()), options);
    } else if (values.out) throw badUsage('top writes to a file only with --once');
    else if (options.format === 'pprof') throw badUsage('pprof is one window, so give --once');
    else if (isLive && options.format === 'table') await showLive(look, pace, options);
    else {
      do await write(look(), options);
      while (!print('\n') && (await sleep(pace, true)));
    }
    return 0;
  },
};

async function write(display: Display, options: Rendering): Promise<void> {
  const { format, colour, width, out } = options;
  if (format === 'table') {
    const blocks = [...display.blocks(options), ...display.ages(width ?? PLAIN_WIDTH)];
    return writeOutput('the table', out, [renderText(blocks, colour, width)]);
  }
  if (display.isEmpty) notice(display.blocks(options).join('; ').replace('tickmark: ', ''));
  await writeContent('the table', contentOf(display.figures(), options), options);
}

async function showLive(look: () => Display, pace: number, options: Rendering): Promise<void> {
  const quitting = new AbortController();
  const live = new LiveTop({ ...options }, () => quitting.abort());
  try {
    while (!quitting.signal.aborted) {
      live.refresh(look);
      await sleep(pace, undefined, { signal: quitting.signal }).catch(() => {});
    }
  } finally {
    live.close();
  }
}
