/** The main thread's part: it answers for every ending of the process, and for its workers. */

import { guard, guarded } from '../../guard.js';
import { mainTakesInterrupts } from '../realm/abilities.js';
import { builtin } from '../realm/builtin.js';
import { isNode, keyOnHost, process, threadWide } from '../realm/host.js';
import { interruptWith, isHeldOff, uninterrupted } from './interrupts.js';
import { restoreStdio } from '../terminal/stdio.js';
import { Children } from './children.js';
import { HANDLER, type InterruptHandler } from './inspector.js';
import { beforeExecve, isExiting } from './exit.js';
import { REQUEST, SAVING, sharedWords, type Message, type Serving } from './protocol.js';
import { listenToSignals, watchSignals } from './signals.js';
import { tasksOfThread } from './tasks.js';
import { interruptIsOver, protectTimeouts } from './vm-timeouts.js';
import { Watchdog } from './watchdog.js';
import { waitUntilNoticed, Workers } from './workers.js';

/** Inherited by workers that start once the main thread serves. */
export const MAIN_SERVES = keyOnHost('main');

const HEAD_START_MS = 10;

export const serveAsMain = (): MainSide => threadWide(HANDLER, () => new MainSide());

class MainSide implements InterruptHandler {
  private readonly tasks = tasksOfThread();
  readonly memory = sharedWords();
  private readonly takesInterrupts = mainTakesInterrupts();
  private readonly watchdog = Watchdog.start(this.memory, this.takesInterrupts);
  /** Elsewhere than on Node, a channel cannot be read synchronously. */
  private readonly workers = isNode ? new Workers((message) => this.hear(message)) : undefined;
  private readonly children =
    this.workers &&
    new Children(this.workers, this.takesInterrupts && this.watchdog !== undefined, () =>
      guard(SAVING, () => this.awaitWatchdog()),
    );
  /** Process 1 of a container outlives a signal, and so do its workers. */
  private readonly save = (): void =>
    interruptWith(() =>
      process.pid === 1 ? this.tasks.saveFinally() : this.saveAll(REQUEST.exit),
    );
  private isAwaited = false;

  constructor() {
    const { tasks, watchdog } = this;
    tasks.followExit(() => {
      watchdog?.askForTime();
      uninterrupted(() => this.saveAll(REQUEST.exit));
      watchdog?.dismiss();
      if (watchdog?.signalled) this.onInterrupt();
    });
    if (watchdog) {
      watchSignals(watchdog, this.save);
      protectTimeouts(watchdog.memory, () => {
        if (watchdog.signalled || tasks.isBehind()) this.onInterrupt();
      });
    } else listenToSignals(this.save);
    beforeExecve(SAVING, () => interruptWith(() => this.saveAndPause()));
    const serving: Serving = { memory: watchdog?.memory, takesInterrupts: this.takesInterrupts };
    if (isNode) builtin('worker_threads').setEnvironmentData(MAIN_SERVES, serving);
  }

  awaitWatchdog(): void {
    if (this.isAwaited) return;
    this.isAwaited = true;
    if (this.watchdog?.awaitStart() === false) return listenToSignals(this.save);
    // It has missed what was said before it started.
    this.tasks.sendHeartbeat();
    this.tasks.tell({ kind: 'main is ready' });
  }

  onInterrupt(): void {
    const watchdog = this.watchdog!;
    guard(SAVING, () =>
      interruptWith(() => (watchdog.signalled ? this.endBySignal() : this.tasks.catchUp())),
    );
    interruptIsOver(watchdog.memory);
  }

  /** Where it cannot be interrupted, a thread that is idle still gets the watchdog's message. */
  private hear({ kind }: Message): void {
    if (kind === 'signalled' && !isHeldOff() && this.watchdog?.signalled) this.onInterrupt();
  }

  /** The workers go on if `execve` fails. */
  private saveAndPause(): void {
    this.saveAll(REQUEST.pause);
    process.nextTick(guarded(SAVING, () => this.workers!.release()));
  }

  /** The threads save side by side, as a launcher may kill the process within a few milliseconds. */
  private saveAll(request: number): void {
    const { workers, children } = this;
    const memories = [...(workers?.all().values() ?? [])];
    workers?.ask(memories, request);
    if (request === REQUEST.exit) children?.stopThoseWithoutFigures();
    // Interrupts pass through this thread, and would wait for the profiler.
    waitUntilNoticed(memories, HEAD_START_MS);
    this.tasks.saveFinally();
    // The watchdog may have given up on reaching them meanwhile.
    workers?.ask(memories, request);
    children?.awaitSaves(memories, isExiting());
  }

  private endBySignal(): void {
    const { children } = this;
    this.watchdog!.askForTime();
    if (process.pid !== 1) children?.stopThoseWithoutFigures();
    this.tasks.saveFinally();
    restoreStdio();
    this.watchdog!.yieldToSignal(() => children?.forgetEnded());
  }
}
