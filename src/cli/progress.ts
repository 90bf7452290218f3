import { isTerminal, print } from '#platform/terminal/print';
import { clock } from '../core/clock.js';
import { escapeControls, shorten } from '../format/text.js';

const QUIET_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

const onTerminal = isTerminal('stderr');
let lastDrawn: number | undefined;
let visible = false;

/** Shows one line on a terminal, once the work has proved long, and only a few times a second. */
export function showProgress(text: string): void {
  if (!onTerminal || clock.now() - (lastDrawn ??= clock.now()) < QUIET_MS) return;
  print(CLEAR_LINE + shorten(escapeControls(text), (process.stderr.columns || 80) - 1), 'stderr');
  lastDrawn = clock.now();
  visible = true;
}

export function clearProgress(): void {
  if (visible) print(CLEAR_LINE, 'stderr');
  visible = false;
}
