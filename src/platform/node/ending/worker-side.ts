/** A worker's part: it saves at its own end, and whenever it is asked. */

import { guard } from '../../guard.js';
import { mainTakesInterrupts } from '../realm/abilities.js';
import { builtin } from '../realm/builtin.js';
import { isNode, process, threadWide } from '../realm/host.js';
import { interruptWith, isHeldOff } from './interrupts.js';
import { waitUntil } from './waiting.js';
import { Children } from './children.js';
import { HANDLER, interruptMain, type InterruptHandler } from './inspector.js';
import { MAIN_SERVES } from './main-side.js';
import {
  advance,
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
  type Serving,
} from './protocol.js';
import { tasksOfThread } from './tasks.js';
import { interruptIsOver, protectTimeouts } from './vm-timeouts.js';
import { Workers } from './workers.js';

const MAIN_READY_MS = 2000;
/** What `terminate()` resolves to. */
const TERMINATED = 1;

const { load } = Atomics;

/** `mainSide` is the code for a main thread that does not serve yet. */
export const serveAsWorker = (mainSide: string): InterruptHandler =>
  threadWide(HANDLER, () => new WorkerSide(mainSide));

class WorkerSide implements InterruptHandler {
  private readonly tasks = tasksOfThread();
  readonly memory = sharedWords();
  private readonly threadId = builtin('worker_threads').threadId;
  private readonly endThread = nativeExit();
  private readonly workers = isNode ? new Workers((message) => this.hear(message)) : undefined;
  private readonly children: Children | undefined;
  private mainIsReady = false;
  private hasLeft = false;

  constructor(mainSide: string) {
    const { tasks, workers } = this;
    tasks.followExit(() => this.leave());
    if (!workers) return;
    protectTimeouts(this.memory, () => {
      if (this.hasNewRequest() || tasks.isBehind()) this.onInterrupt()?.();
    });
    const serving = builtin('worker_threads').getEnvironmentData(MAIN_SERVES) as
      Serving | undefined;
    const takesInterrupts = serving?.takesInterrupts ?? mainTakesInterrupts();
    this.children = new Children(workers, takesInterrupts);
    // A watchdog that is still starting would miss the message, and a busy thread never repeats it.
    if (serving?.memory) waitUntil(() => load(serving.memory!, WORD.receipt) !== 0, ANSWER_MS);
    this.join();
    if (serving) return;
    // Until the main thread knows of us, it could end us unasked.
    if (takesInterrupts && interruptMain(mainSide, true))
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
    if (this.request !== REQUEST.pause) return this.leave();
    if (advance(this.memory, PROGRESS.idle, PROGRESS.saving)) this.tasks.saveFinally();
    advance(this.memory, PROGRESS.saving, PROGRESS.saved);
    // The process would have ended by now, so this thread does no more of its work.
    waitUntil(() => this.request !== REQUEST.pause, SAVE_MS);
  }

  private leave(): void {
    if (this.hasLeft) return;
    try {
      if (advance(this.memory, PROGRESS.idle, PROGRESS.saving)) this.saveWithChildren();
    } finally {
      this.hasLeft = true;
      advance(this.memory, PROGRESS.saving, PROGRESS.saved);
      this.tasks.tell({ kind: 'left', threadId: this.threadId });
    }
  }

  private saveWithChildren(): void {
    const { children, request } = this;
    const memories = children?.endingWith(this.threadId) ?? [];
    this.workers?.ask(memories, request || REQUEST.exit);
    children?.stopThoseWithoutFigures();
    this.tasks.saveFinally(request === REQUEST.terminate);
    children?.awaitSaves(memories, true);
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
