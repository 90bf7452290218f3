/** A worker's part: it saves at its own end, and whenever it is asked. */

import { guard } from '../../guard.js';
import { builtin } from '../realm/builtin.js';
import { isNode, process, threadWide } from '../realm/host.js';
import { interruptWith, isHeldOff } from './interrupts.js';
import { waitUntil } from './waiting.js';
import { Children } from './children.js';
import { HANDLER, interruptMain, type InterruptHandler } from './inspector.js';
import { MAIN_SERVES } from './main-side.js';
import {
  ANSWER_MS,
  PROGRESS,
  progressOf,
  REQUEST,
  requestOf,
  SAVE_MS,
  SAVING,
  sharedWords,
  WORD,
  type Message,
} from './protocol.js';
import { tasksOfThread } from './tasks.js';
import { interruptIsOver, protectTimeouts } from './vm-timeouts.js';
import { waitUntilNoticed, waitUntilSaved, Workers } from './workers.js';

const MAIN_READY_MS = 2000;
/** What `terminate()` resolves to. */
const TERMINATED = 1;

const { load, store } = Atomics;

/** `mainSide` is the code for a main thread that does not serve yet. */
export function serveAsWorker(mainSide: string): void {
  threadWide(HANDLER, () => new WorkerSide(mainSide));
}

class WorkerSide implements InterruptHandler {
  private readonly tasks = tasksOfThread();
  private readonly memory = sharedWords();
  private readonly threadId = builtin('worker_threads').threadId;
  private readonly endThread = nativeExit();
  private readonly workers = isNode ? new Workers((message) => this.hear(message)) : undefined;
  private readonly children = this.workers && new Children(this.workers);
  private mainIsReady = false;
  private hasLeft = false;

  constructor(mainSide: string) {
    const { tasks, workers } = this;
    tasks.followExit(() => this.leave());
    if (!workers) return;
    protectTimeouts(this.memory, () => {
      if (this.hasNewRequest() || tasks.isBehind()) this.onInterrupt()?.();
    });
    const serving = builtin('worker_threads').getEnvironmentData(MAIN_SERVES);
    // A watchdog that is still starting would miss the message, and a busy thread never repeats it.
    if (typeof serving === 'object')
      waitUntil(() => load(serving as Int32Array, WORD.receipt) !== 0, ANSWER_MS);
    this.join();
    if (serving) return;
    // Until the main thread knows of us, it could end us unasked.
    if (interruptMain(mainSide, true))
      waitUntil(() => (workers.all(), this.mainIsReady), MAIN_READY_MS);
  }

  /**
   * A termination that takes effect inside an interrupt ends just that. So the function that asks for
   * it is returned, to be called when no more of the interrupt's JavaScript is to come.
   */
  onInterrupt(): (() => void) | void {
    guard(SAVING, () => {
      const isLater = isHeldOff();
      interruptWith(() => {
        this.obey();
        if (isLater && this.mustEnd()) this.endThread?.();
      });
    });
    interruptIsOver(this.memory);
    if (this.mustEnd()) return this.endThread;
  }

  private get request(): number {
    return requestOf(this.memory);
  }

  private hasNewRequest(): boolean {
    return this.request !== REQUEST.none && progressOf(this.memory) === PROGRESS.idle;
  }

  private mustEnd(): boolean {
    return this.hasLeft && this.request !== REQUEST.none;
  }

  private obey(): void {
    if (this.hasLeft) return;
    if (this.request === REQUEST.none) return this.tasks.catchUp();
    if (this.request !== REQUEST.signal) return this.leave();
    store(this.memory, WORD.progress, PROGRESS.saving);
    this.tasks.saveFinally();
    store(this.memory, WORD.progress, PROGRESS.saved);
    // The signal would have stopped this thread by now, so it does no more of its work.
    waitUntil(() => this.request !== REQUEST.signal, SAVE_MS);
    store(this.memory, WORD.progress, PROGRESS.idle);
  }

  private leave(): void {
    if (this.hasLeft) return;
    store(this.memory, WORD.progress, PROGRESS.saving);
    try {
      const memories = this.children?.withFigures() ?? [];
      this.workers?.ask(memories, this.request || REQUEST.exit);
      this.children?.stopThoseWithoutFigures();
      this.tasks.saveFinally(this.request === REQUEST.terminate);
      waitUntilNoticed(memories);
      waitUntilSaved(memories);
      this.tasks.tell({ kind: 'left', threadId: this.threadId });
    } finally {
      this.hasLeft = true;
      store(this.memory, WORD.progress, PROGRESS.saved);
    }
  }

  private hear({ kind }: Message): void {
    if (kind === 'requested' && this.hasNewRequest()) this.onInterrupt()?.();
    if (kind !== 'main is ready') return;
    this.mainIsReady = true;
    this.join();
  }

  private join(): void {
    this.tasks.tell({ kind: 'joined', threadId: this.threadId, memory: this.memory });
  }
}

/** Ends this thread with no event, as `terminate()` does. Nothing if a library has wrapped it. */
function nativeExit(): (() => void) | undefined {
  const exit: ((code: number) => void) | undefined = Reflect.get(process, 'reallyExit');
  return String(exit).includes('[native code]') ? exit!.bind(process, TERMINATED) : undefined;
}
