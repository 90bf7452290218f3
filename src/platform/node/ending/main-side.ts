/** The main thread's part: it answers for every ending of the process, and for its workers. */

import { builtin } from '../builtin.js';
import { isNode, keyOnHost, threadWide } from '../host.js';
import { interruptWith, uninterrupted } from '../interrupts.js';
import { restoreStdio } from '../stdio.js';
import { Crew } from './crew.js';
import { dutiesOfThread } from './duties.js';
import { ATTENDANT, type Attendant } from './inspector.js';
import { REQUEST } from './protocol.js';
import { listenToSignals, watchSignals } from './signals.js';
import { Watchdog } from './watchdog.js';

/** Inherited by workers that start once the main thread serves. */
export const MAIN_SERVES = keyOnHost('main');

export function serveAsMain(): void {
  threadWide(ATTENDANT, () => new MainSide());
}

class MainSide implements Attendant {
  private readonly duties = dutiesOfThread();
  private readonly watchdog = Watchdog.start();
  /** Elsewhere than on Node, a channel cannot be read synchronously. */
  private readonly crew = this.watchdog ?? (isNode() ? new Crew() : undefined);

  constructor() {
    const { duties, watchdog, crew } = this;
    const save = (): void => {
      crew?.ask({ request: REQUEST.exit });
      duties.sayLastWords();
    };
    duties.followExit(() => {
      watchdog?.askForTime();
      uninterrupted(save);
      watchdog?.dismiss();
      if (watchdog?.signalled) this.attend();
    });
    if (watchdog) watchSignals(watchdog, () => interruptWith(save));
    else listenToSignals(() => interruptWith(save));
    if (!crew) return;
    builtin('worker_threads').setEnvironmentData(MAIN_SERVES, true);
    beforeTerminate((only) => crew.ask({ request: REQUEST.terminate, only }));
  }

  attend(): void {
    interruptWith(() => (this.watchdog!.signalled ? this.endBySignal() : this.duties.catchUp()));
  }

  private endBySignal(): void {
    this.watchdog!.askForTime();
    this.duties.sayLastWords();
    restoreStdio();
    this.watchdog!.yieldToSignal();
  }
}

function beforeTerminate(callback: (threadId: number) => void): void {
  const { prototype } = builtin('worker_threads').Worker;
  const { terminate } = prototype;
  prototype.terminate = function (...args) {
    callback(this.threadId);
    return terminate.apply(this, args);
  };
}
