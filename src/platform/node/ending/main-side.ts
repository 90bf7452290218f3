/** The main thread's part: it answers for every ending of the process, and for its workers. */

import { guard } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { isNode, keyOnHost, process, threadWide } from '../realm/host.js';
import { interruptWith, uninterrupted } from './interrupts.js';
import { restoreStdio } from '../terminal/stdio.js';
import { Children } from './children.js';
import { HANDLER, type InterruptHandler } from './inspector.js';
import { REQUEST, SAVING } from './protocol.js';
import { listenToSignals, watchSignals } from './signals.js';
import { tasksOfThread } from './tasks.js';
import { interruptIsOver, protectTimeouts } from './vm-timeouts.js';
import { Watchdog } from './watchdog.js';
import { waitUntilNoticed, waitUntilSaved, Workers } from './workers.js';

/** Inherited by workers that start once the main thread serves: the watchdog's memory, or `true` if there is none. */
export const MAIN_SERVES = keyOnHost('main');

const HEAD_START_MS = 10;

export const serveAsMain = (): MainSide => threadWide(HANDLER, () => new MainSide());

class MainSide implements InterruptHandler {
  private readonly tasks = tasksOfThread();
  private readonly watchdog = Watchdog.start();
  /** Elsewhere than on Node, a channel cannot be read synchronously. */
  private readonly workers = isNode ? new Workers() : undefined;
  private readonly children =
    this.workers && new Children(this.workers, () => guard(SAVING, () => this.awaitWatchdog()));
  /** Process 1 of a container outlives a signal, and so do its workers. */
  private readonly save = (): void =>
    interruptWith(() => (process.pid === 1 ? this.tasks.saveFinally() : this.saveAll()));
  private isAwaited = false;

  constructor() {
    const { tasks, watchdog } = this;
    tasks.followExit(() => {
      watchdog?.askForTime();
      uninterrupted(() => this.saveAll());
      watchdog?.dismiss();
      if (watchdog?.signalled) this.onInterrupt();
    });
    if (watchdog) {
      watchSignals(watchdog, this.save);
      protectTimeouts(watchdog.memory, () => {
        if (watchdog.signalled || tasks.isBehind()) this.onInterrupt();
      });
    } else listenToSignals(this.save);
    if (isNode) builtin('worker_threads').setEnvironmentData(MAIN_SERVES, watchdog?.memory ?? true);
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

  /** The threads save side by side, as a launcher may kill the process within a few milliseconds. */
  private saveAll(): void {
    const memories = [...(this.workers?.all().values() ?? [])];
    this.workers?.ask(memories, REQUEST.exit);
    this.children?.stopThoseWithoutFigures();
    // Interrupts pass through this thread, and would wait for the profiler.
    waitUntilNoticed(memories, HEAD_START_MS);
    this.tasks.saveFinally();
    waitUntilNoticed(memories);
    waitUntilSaved(memories);
  }

  private endBySignal(): void {
    this.watchdog!.askForTime();
    if (process.pid !== 1) this.children?.stopThoseWithoutFigures();
    this.tasks.saveFinally();
    restoreStdio();
    this.watchdog!.yieldToSignal();
  }
}
