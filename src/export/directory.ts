/**
 * The totals of every source in a directory of `AKUKU_OUT`. They come from the files alone, which
 * only grow, so they are the same whichever worker reads them.
 */

import { listFiles, readBytes, type Listed } from '#platform/files/directory';
import { absolute, replaceFile } from '#platform/files/writing';
import { clock } from '../core/clock.js';
import { badInput, causeOf, warn } from '../input/errors.js';
import { decodeText } from '../input/text.js';
import { parse } from '../profile/parse.js';
import { entryOf } from '../profile/rows.js';
import { KEPT_PROFILE, OWN_FILE } from '../profile/variables.js';
import { ExactTotals, type SavedTotal } from './exact-totals.js';
import { tallier, type Tally } from './tally.js';

/** A source that has not written for this long has most likely been killed. */
const SILENCE_MS = 120_000;
/** The same, in a directory where a source has come back from that. */
const LONG_SILENCE_MS = 3_600_000;
/** The name that a thread gives its file. */
const SOURCE_FILE = /^tickmark-\d+-\d+-[\da-f]{16}\.json$/;

/** Sources that write no more, added up once. */
interface Settled {
  signatures: Map<string, string>;
  totals: ExactTotals;
}

interface SavedSettled {
  signatures: [name: string, signature: string][];
  totals: SavedTotal[];
}

/** Its own `signatures` and `totals` are those of the sources that have finished. */
interface Digest extends SavedSettled {
  version: 1;
  bounds: number[];
  silent?: SavedSettled;
}

interface FileTallies {
  signature: string;
  finished: boolean;
  tallies: Tally[];
}

const nothingSettled = (): Settled => ({ signatures: new Map(), totals: new ExactTotals() });

export class DirectoryTotals {
  private finished: Settled | undefined;
  /** Apart from the finished, so that one which does write again has only these read anew. */
  private silent: Settled | undefined;
  private live = new Map<string, FileTallies>();
  /** When each file last changed, by our own clock: the date on a file is by another machine's. */
  private changes = new Map<string, { signature: string; at: number }>();
  /** Whether a file has seemed silent by its date, and was not. */
  private datesMislead = false;
  private warned = false;
  /** What is settled, saved so that a new worker need not read every file again. */
  private readonly digestPath: string;

  constructor(
    private readonly directory: string,
    private readonly bounds: number[],
  ) {
    this.digestPath = absolute(directory, `${OWN_FILE}scrape`);
  }

  /** Throws if a file cannot be read: a total without it would fall, which reads as a restart. */
  read(): Tally[] {
    const files = listFiles(this.directory, KEPT_PROFILE);
    const [finished, silent] = this.settledOf(files);
    const settledCount = (): number => finished.signatures.size + silent.signatures.size;
    const settledBefore = settledCount();
    const unsettled = files
      .filter(({ name }) => !finished.signatures.has(name) && !silent.signatures.has(name))
      .map((file) => ({ file, source: this.sourceOf(file) }));

    const live = new Map<string, FileTallies>();
    for (const { file, source } of unsettled) {
      const settled = source.finished ? finished : this.isSilent(file) ? silent : undefined;
      if (settled && source.signature === file.signature) {
        settled.signatures.set(file.name, file.signature);
        for (const tally of source.tallies) settled.totals.add(tally);
      } else live.set(file.name, source);
    }
    Object.assign(this, { finished, silent, live });
    this.changes = new Map([...this.changes].filter(([name]) => live.has(name)));
    if (settledCount() > settledBefore) this.saveDigest(finished, silent);

    const all = new ExactTotals().addAll(finished.totals).addAll(silent.totals);
    for (const { tallies } of live.values()) for (const tally of tallies) all.add(tally);
    return all.joined().tallies();
  }

  /** What still holds of the sums so far, or else of the digest's. */
  private settledOf(files: Listed[]): [finished: Settled, silent: Settled] {
    const present = new Map(files.map(({ name, signature }) => [name, signature]));
    const holds = (it?: Settled): it is Settled =>
      it !== undefined && [...it.signatures].every(([name, was]) => present.get(name) === was);
    const { finished, silent } = this;
    if (holds(finished) && holds(silent)) return [finished, silent];
    if (holds(finished)) {
      this.datesMislead = true;
      return [finished, nothingSettled()];
    }
    const [savedFinished, savedSilent] = this.loadDigest();
    if (savedSilent && !holds(savedSilent)) this.datesMislead = true;
    return [
      holds(savedFinished) ? savedFinished : nothingSettled(),
      holds(savedSilent) ? savedSilent : nothingSettled(),
    ];
  }

  private isSilent({ name, signature, modified }: Listed): boolean {
    if (!this.datesMislead) return Date.now() - modified > SILENCE_MS;
    if (this.changes.get(name)?.signature !== signature)
      this.changes.set(name, { signature, at: clock.now() });
    return clock.now() - this.changes.get(name)!.at > LONG_SILENCE_MS;
  }

  private sourceOf({ name, path, signature }: Listed): FileTallies {
    const known = this.live.get(name);
    if (known?.signature === signature) return known;
    let bytes: Uint8Array | undefined;
    try {
      const { rows, lifetime = rows, sources, start } = parse((bytes = readBytes(path)));
      const tallyOf = tallier(this.bounds);
      const tallies = lifetime.map((row) => tallyOf(entryOf(row), start));
      return { signature, tallies, finished: !sources[0]?.unfinished };
    } catch (error) {
      const message = `a scrape cannot read ${path}: ${causeOf(error)}`;
      // Only a stranger's file, which no total has ever held, can be left out.
      if (!bytes || known?.signature || SOURCE_FILE.test(name)) throw badInput(message);
      if (!this.warned) warn(message);
      this.warned = true;
      return { signature: '', tallies: [], finished: false };
    }
  }

  private loadDigest(): Settled[] {
    const load = (saved: SavedSettled): Settled => {
      const totals = new ExactTotals();
      for (const [tally, exact] of saved.totals) totals.add(tally, exact.map(BigInt));
      return { signatures: new Map(saved.signatures), totals };
    };
    try {
      const digest: Digest = JSON.parse(decodeText(readBytes(this.digestPath)));
      if (digest.version !== 1 || String(digest.bounds) !== String(this.bounds)) return [];
      return [digest, digest.silent].flatMap((it) => (it ? load(it) : []));
    } catch {
      return []; // The files themselves will do.
    }
  }

  private saveDigest(finished: Settled, silent: Settled): void {
    const save = ({ signatures, totals }: Settled): SavedSettled => ({
      signatures: [...signatures],
      totals: totals.save(),
    });
    const digest: Digest = {
      version: 1,
      bounds: this.bounds,
      ...save(finished),
      silent: save(silent),
    };
    try {
      replaceFile(this.digestPath, JSON.stringify(digest));
    } catch {
      // A reader need not be allowed to write.
    }
  }
}
