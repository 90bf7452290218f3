/** A worker's part: it saves at its own end, and whenever it is asked. */

import { builtin } from '../builtin.js';
import { isNode, threadWide } from '../host.js';
import { interruptWith } from '../interrupts.js';
import { waitUntil } from '../waiting.js';
import { dutiesOfThread } from './duties.js';
import { ATTENDANT, interruptMain, type Attendant } from './inspector.js';
import { MAIN_SERVES } from './main-side.js';
import {
  openChannel,
  PROGRESS,
  REQUEST,
  SAVE_MS,
  sharedWords,
  WORD,
  type Message,
} from './protocol.js';

const ROLL_CALL_MS = 2000;

/** `mainSide` is the code for a main thread that does not serve yet. */
export function serveAsWorker(mainSide: string): void {
  threadWide(ATTENDANT, () => new WorkerSide(mainSide));
}

class WorkerSide implements Attendant {
  private readonly duties = dutiesOfThread();
  private readonly memory = sharedWords();
  private readonly threadId = builtin('worker_threads').threadId;
  private called = false;

  constructor(mainSide: string) {
    this.duties.followExit(() => {
      this.save(false, PROGRESS.gone);
      this.duties.tell({ kind: 'left', threadId: this.threadId });
    });
    if (!isNode()) return;
    const channel = openChannel((message) => this.hear(message));
    this.join();
    if (builtin('worker_threads').getEnvironmentData(MAIN_SERVES)) return;
    // Until the main thread knows of us, it could end us unasked.
    if (interruptMain(mainSide, true))
      waitUntil(() => (channel.drain(), this.called), ROLL_CALL_MS);
  }

  attend(): void {
    const request = (): number => Atomics.load(this.memory, WORD.request);
    if (request() === REQUEST.none) return interruptWith(() => this.duties.catchUp());
    Atomics.compareExchange(this.memory, WORD.progress, PROGRESS.idle, PROGRESS.saving);
    interruptWith(() => {
      this.save(request() === REQUEST.terminate, PROGRESS.saved);
      // The signal would have stopped this thread by now, so it does no more of its work.
      waitUntil(() => request() !== REQUEST.signal, SAVE_MS);
      Atomics.store(this.memory, WORD.request, REQUEST.none);
    });
  }

  private hear({ kind }: Message): void {
    if (kind === 'attend') this.attend();
    if (kind !== 'roll call') return;
    this.called = true;
    this.join();
  }

  private join(): void {
    this.duties.tell({ kind: 'joined', threadId: this.threadId, memory: this.memory });
  }

  private save(cutShort: boolean, afterwards: number): void {
    Atomics.store(this.memory, WORD.progress, PROGRESS.saving);
    this.duties.sayLastWords(cutShort);
    Atomics.store(this.memory, WORD.progress, afterwards);
  }
}
