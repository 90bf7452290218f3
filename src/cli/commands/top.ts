import { isTerminal, print } from '#platform/terminal';
import { setTimeout as sleep } from 'node:timers/promises';
import { renderText } from '../../format/table.js';
import { renderFigures, type RenderOptions } from '../../report/render.js';
import { badUsage, parseFlags, type Command } from '../command.js';
import {
  notice,
  RENDER_FLAGS,
  RENDER_HELP,
  renderOptions,
  writeOutput,
  checkOutput,
} from '../output.js';
import { LiveTop } from '../top/live.js';
import { Display } from '../top/display.js';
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
    const options = renderOptions(values);
    checkOutput('the table', values.out);

    const watch = new Watch(directory, seconds * 1000);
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
      writeOutput('the table', values.out ?? '-', [
        textOf(new Display(watch, Date.now()), options),
      ]);
    } else if (values.out) throw badUsage('top writes to a file only with --once');
    else if (isLive && (options.format ?? 'table') === 'table') await showLive(look, pace, options);
    else while (!print(`${textOf(look(), options)}\n`)) await sleep(pace);
    return 0;
  },
};

function textOf(display: Display, options: RenderOptions): string {
  const blocks = display.blocks(options);
  if ((options.format ?? 'table') === 'table')
    return renderText([...blocks, ...display.ages(PLAIN_WIDTH)], options.colour);
  if (display.isEmpty) notice(blocks.join('; ').replace('tickmark: ', ''));
  return renderFigures(display.figures(), options);
}

async function showLive(look: () => Display, pace: number, options: RenderOptions): Promise<void> {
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
