/**
 * The totals of every source in a directory of `AKUKU_OUT`. They come from the files alone, which
 * only grow, so they are the same whichever worker reads them.
 */

import { listFiles, readBytes, type Listed } from '#platform/directory';
import { absolute, replaceFile } from '#platform/files';
import { causeOf, warn } from '../input/errors.js';
import { decodeText } from '../input/text.js';
import { parse } from '../profile/parse.js';
import { addRow } from '../profile/rows.js';
import { KEPT_PROFILE, OWN_FILE } from '../profile/variables.js';
import { blankEntry } from '../stats/entry.js';
import { ExactTotals, type SavedTotal } from './exact-totals.js';
import { tallier, type Tally } from './tally.js';

/** A source that has not written for this long has most likely been killed. */
const SILENCE_MS = 120_000;

/** The sources that write no more, added up once. */
interface Settled {
  signatures: Map<string, string>;
  totals: ExactTotals;
}

interface Digest {
  version: 1;
  bounds: number[];
  signatures: [name: string, signature: string][];
  totals: SavedTotal[];
}

interface Source {
  signature: string;
  finished: boolean;
  tallies: Tally[];
}

export class DirectoryTotals {
  private settled: Settled | undefined;
  private live = new Map<string, Source>();
  private warned = false;
  /** What is settled, saved so that a new worker need not read every file again. */
  private readonly digestPath: string;

  constructor(
    private readonly directory: string,
    private readonly bounds: number[],
  ) {
    this.digestPath = absolute(directory, `${OWN_FILE}scrape`);
  }

  read(): Tally[] {
    const files = listFiles(this.directory, KEPT_PROFILE);
    const present = new Map(files.map(({ name, signature }) => [name, signature]));
    const holds = (it?: Settled): Settled | undefined =>
      it && [...it.signatures].every(([name, signature]) => present.get(name) === signature)
        ? it
        : undefined;
    const settled = holds(this.settled) ??
      holds(this.loadDigest()) ?? { signatures: new Map(), totals: new ExactTotals() };
    const settledBefore = settled.signatures.size;
    const live = new Map<string, Source>();

    for (const file of files.filter(({ name }) => !settled.signatures.has(name))) {
      const source = this.sourceOf(file);
      if (
        source.signature === file.signature &&
        (source.finished || Date.now() - file.modified > SILENCE_MS)
      ) {
        settled.signatures.set(file.name, file.signature);
        for (const tally of source.tallies) settled.totals.add(tally);
      } else live.set(file.name, source);
    }
    Object.assign(this, { settled, live });
    if (settled.signatures.size > settledBefore) this.saveDigest(settled);

    const all = settled.totals.copy();
    for (const { tallies } of live.values()) for (const tally of tallies) all.add(tally);
    return all.tallies();
  }

  private sourceOf({ name, path, signature }: Listed): Source {
    const known = this.live.get(name);
    if (known?.signature === signature) return known;
    try {
      const { rows, lifetime = rows, sources, start } = parse(readBytes(path));
      const tallyOf = tallier(this.bounds);
      const tallies = lifetime.map((row) => {
        const entry = blankEntry(row);
        addRow(entry, row);
        return tallyOf(entry, start);
      });
      return { signature, tallies, finished: !sources[0]?.unfinished };
    } catch (error) {
      if (!this.warned) warn(`a scrape cannot read ${path}: ${causeOf(error)}`);
      this.warned = true;
      return known ?? { signature: '', tallies: [], finished: false };
    }
  }

  private loadDigest(): Settled | undefined {
    try {
      const digest: Digest = JSON.parse(decodeText(readBytes(this.digestPath)));
      if (digest.version !== 1 || String(digest.bounds) !== String(this.bounds)) return undefined;
      const totals = new ExactTotals();
      for (const [tally, exact] of digest.totals) totals.add(tally, exact.map(BigInt));
      return { signatures: new Map(digest.signatures), totals };
    } catch {
      return undefined; // The files themselves will do.
    }
  }

  private saveDigest({ signatures, totals }: Settled): void {
    const digest: Digest = {
      version: 1,
      bounds: this.bounds,
      signatures: [...signatures],
      totals: totals.save(),
    };
    try {
      replaceFile(this.digestPath, JSON.stringify(digest));
    } catch {
      // A reader need not be allowed to write.
    }
  }
}
