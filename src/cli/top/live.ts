/** `top` on a terminal: keys, and what fits the screen. */

import { wantsColour } from '#platform/terminal/print';
import type { Key } from 'node:readline';
import type { Order } from '../../format/order.js';
import { renderText } from '../../format/table.js';
import { escapeControls } from '../../format/text.js';
import { VIEW_NAMES, VIEWS } from '../../report/views/index.js';
import type { Choice, Display } from './display.js';
import { Screen } from './screen.js';

const SORTS: Order[] = ['share', 'calls', 'mean', 'p50', 'p99', 'name'];
const AGE_LINES = 3;

const after = <Item>(items: readonly Item[], item: Item): Item =>
  items[(items.indexOf(item) + 1) % items.length];

export class LiveTop {
  private readonly screen = new Screen(
    () => this.draw(),
    (text, key) => this.press(text, key),
  );
  private display: Display | undefined;
  private paused = false;
  private typing = false;
  private scroll = 0;

  constructor(
    private readonly choice: Choice,
    private readonly quit: () => void,
  ) {}

  /** While it is paused, nothing is read. Successive profiles subtract all the same. */
  refresh(look: () => Display): void {
    if (!this.paused) this.display = look();
    this.draw();
  }

  close(): void {
    this.screen.release();
  }

  private press(text: string | undefined, { name, ctrl }: Key): void {
    const { choice } = this;
    const filter = choice.filter ?? '';
    const page = this.screen.size.rows >> 1;
    const move = { up: -1, down: 1, pageup: -page, pagedown: page }[name!];
    if (move) this.scroll += move;
    else if (name === 'escape') [choice.filter, this.typing] = ['', false];
    else if (name === 'return' || name === 'enter') this.typing = false;
    else if (this.typing && name === 'backspace') choice.filter = [...filter].slice(0, -1).join('');
    else if (this.typing) choice.filter = filter + (ctrl ? '' : (text ?? ''));
    else if (text === '/') this.typing = true;
    else if (text === 'q') return this.quit();
    else if (text === 's') choice.sort = after(this.sorts(), choice.sort ?? 'share');
    else if (text === 'v') this.showNextView();
    else if (text === 'w') choice.whole = !choice.whole;
    else if (text === 'p' || text === ' ') this.paused = !this.paused;
    this.draw();
  }

  private sorts(): readonly Order[] {
    const { view = 'flat' } = this.choice;
    return view === 'flat' ? SORTS : VIEWS[view].sorts;
  }

  private showNextView(): void {
    const { choice } = this;
    const round = [...new Set(['flat', 'tree', 'functions', ...VIEW_NAMES] as const)];
    choice.view = after(round, choice.view ?? 'flat');
    if (!this.sorts().includes(choice.sort!)) choice.sort = undefined;
  }

  private draw(): void {
    if (!this.display) return;
    const { columns, rows } = this.screen.size;
    const colour = wantsColour('stdout');
    const [headline, ...body] = renderText(this.display.blocks(this.choice), colour, columns - 1)
      .trimEnd()
      .split('\n');
    const ages = this.display.ages(columns - 2);
    const shown =
      ages.length > AGE_LINES
        ? [...ages.slice(0, AGE_LINES - 1), `${ages[AGE_LINES - 1]} …`]
        : ages;
    const foot = [
      ...renderText(shown, colour, columns - 1)
        .split('\n')
        .slice(0, -1),
      this.keys(),
    ];
    const room = Math.max(rows - 1 - foot.length, 0);
    this.scroll = Math.max(Math.min(this.scroll, body.length - room), 0);
    const visible = Array.from({ length: room }, (_, i) => body[this.scroll + i] ?? '');
    const more = body.length > room ? `  ↑↓ ${body.length - room} more` : '';
    this.screen.draw([headline + (this.paused ? '  paused' : '') + more, ...visible, ...foot]);
  }

  private keys(): string {
    const { sort = 'share', view = 'flat', whole } = this.choice;
    const filter = escapeControls(this.choice.filter ?? '');
    if (this.typing) return `filter: ${filter}_  Enter keeps it, Esc clears it`;
    return `q quit  s sort: ${sort}  v view: ${view}  w ${whole ? 'window' : 'whole run'}  p pause  / filter${filter && `: ${filter}`}`;
  }
}
