/**
 * What the command and its guests agree on. They share a directory that only their users can enter, and talk
 * through its files. The guest leaves once there is a `stop`, or the directory has gone, or the command has.
 */

export interface Visit {
  /** As the process sees it. */
  directory: string;
  /** The command's. From another container it cannot be seen. */
  pid: number;
  /** What its threads have in common. */
  run: string;
  duty: number | 'auto';
  heap: boolean;
  /** Whether the inspector was opened for the visit, and is to be closed. */
  closes: boolean;
}

export const FILES = {
  guest: 'guest.js',
  /** The command touches it every second. */
  lease: 'lease',
  stop: 'stop',
  /** Beside `stop`: a heap snapshot is wanted. */
  snapshot: 'snapshot',
  /** Each follows the number of a thread, and a dot. The second has `Started` in it, and the last a reason. */
  entered: 'entered',
  started: 'started',
  left: 'left',
  refused: 'refused',
};

export interface Started {
  heapBytes: number;
}

export const LEASE_MS = 15_000;
/** A thread that has not come to the end of a callback within this is taken to be stuck. */
export const STUCK_MS = 300;

/**
 * Runs in the process, as text, and so can use nothing else of ours. It may have interrupted Node in the middle of
 * its own bookkeeping, so it waits for the event loop to turn, unless it `isForced` because that has not happened.
 *
 * Node answers SIGUSR1 both in an interrupt and in the next turn. So an inspector that is closed before that turn
 * opens again in it, and is closed once more.
 */
function enter(
  require: NodeJS.Require,
  visit: Visit,
  files: typeof FILES,
  isForced: boolean,
): void {
  function load(): void {
    const fs = require('fs');
    const process = require('process');
    const mark = `${visit.directory}/${require('worker_threads').threadId}.`;
    try {
      fs.writeFileSync(mark + files.entered, '', { flag: 'wx' });
      if (parseInt(process.versions.node) < 20)
        throw new Error(`it runs Node ${process.version}, and 20 is needed`);
      const code = fs.readFileSync(`${visit.directory}/${files.guest}`, 'utf8');
      const options = { filename: '/tickmark/dist/guest.js' };
      require('vm').compileFunction(code, ['require', 'VISIT', 'ENTRY', 'IS_STUCK'], options)(
        require,
        visit,
        `${enter}`,
        isForced,
      );
    } catch (error) {
      // Unless it has entered already, or the visit is over.
      const { syscall, message } = error as NodeJS.ErrnoException;
      if (syscall !== 'open') fs.writeFile(mark + files.refused, message, () => {});
    }
  }
  const close = (): unknown => visit.closes && require('inspector').close();
  if (isForced) return void (close(), load());
  (async () => {
    await undefined;
    const { setImmediate } = require('timers');
    setImmediate(() => setImmediate(() => (close(), setImmediate(load))));
  })();
}

export const ENTRY_TEXT = `${enter}`;

/** For the inspector, which gives it a `require`. */
export const expressionFor = (entry: string, visit: Visit, isForced: boolean): string =>
  `(${entry})(require, ${JSON.stringify(visit)}, ${JSON.stringify(FILES)}, ${isForced})`;
