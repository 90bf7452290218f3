/**
 * Gives the loading of a module a frame of its own in the samples, on the line that asked for it. Nothing is
 * hooked, so no module can tell. A stack names a module only once its top level runs, so the samples in which
 * the loader reads and compiles are held back until the next one that does.
 *
 * ES modules are all read and compiled before any of them runs, and no stack tells who imports them. Their
 * samples wait under frames without a line, for `es-modules.ts` to place.
 */

import { isLibraryFile, packageOfFile, type Place } from '../../platform/place.js';
import { importName, placeNamed } from '../../tree/stacks.js';
import type { Positions } from '../positions.js';
import { isProgram, pathOf, type Link } from './paths.js';

export const FINDING = placeNamed('(finding modules)');
export const PARSING = placeNamed('(parsing modules)');

const LOADER = 'node:internal/modules/';
const PARSERS = ['esm/translators', 'esm/get_format', 'esm/utils'].map((it) => LOADER + it);
const MOST_HELD = 2000;
const MOST_PACKAGES = 5000;

/** What a stack has to do with the loader. */
interface Loading {
  /** The frames of its imports, by the function that asked, if one did. */
  readonly imports: ReadonlyMap<Link | undefined, Place | undefined>;
  /** The innermost function of the program's, or while the loader is at work, the one that called it. */
  readonly asker?: Link;
  readonly stage?: 'finding' | 'parsing' | 'requiring';
  /** Whether the loader of ES modules is at work. Newer versions of Node run it within an `import()`. */
  readonly isImporting?: boolean;
}

const NOT_LOADING: Loading = { imports: new Map() };

interface Held {
  link: Link;
  loading: Loading;
  record: (path: Place[]) => void;
}

export class ImportWatch {
  /** For each package that ran as an ES module's import: its frame for now, and the scripts that were imported. */
  readonly unplaced = new Map<string, { frame: Place; urls: Set<string> }>();
  private readonly known = new WeakMap<Link, Loading>();
  private held: Held[] = [];

  constructor(private readonly positions: Positions) {}

  /** Samples come in their order. `record` gets the path of this one, now or later. */
  take(link: Link, record: Held['record']): void {
    const loading = this.loadingOf(link);
    const { stage, asker, imports } = loading;
    const isBetween = link.caller === undefined && link.node?.callFrame.url === '';
    if (this.held.length > 0 && !isBetween && link.frame.role !== 'ours') this.release(loading);
    const isEsModule = loading.isImporting || (!asker && !isProgramIn(link));
    if (stage && stage !== 'requiring' && isEsModule)
      record([stage === 'parsing' ? PARSING : FINDING]);
    else if (!stage) record(pathOf(link, imports));
    else if (this.held.push({ link, loading, record }) > MOST_HELD) this.flush();
  }

  /** What is still held back goes without a frame. */
  flush(frame?: Place): void {
    for (const { link, loading, record } of this.held.splice(0))
      record(pathOf(link, new Map(loading.imports).set(loading.asker, frame)));
  }

  private release({ stage, asker, imports }: Loading): void {
    const waiting = this.held[0].loading;
    const [link, frame] = [...imports][waiting.imports.size] ?? [];
    const isSame = (it: Link | undefined): boolean => it?.frame === waiting.asker?.frame;
    if (imports.size > waiting.imports.size) this.flush(isSame(link) ? frame : undefined);
    else if (!stage || imports.size < waiting.imports.size || !isSame(asker)) this.flush();
  }

  private loadingOf(link: Link | undefined): Loading {
    if (!link) return NOT_LOADING;
    if (!this.known.has(link)) this.known.set(link, this.after(this.loadingOf(link.caller), link));
    return this.known.get(link)!;
  }

  private after(above: Loading, link: Link): Loading {
    if (!link.node) return above;
    const { url, lineNumber, columnNumber, functionName } = link.node.callFrame;
    const { imports, asker, stage } = above;
    if (url.startsWith(LOADER)) {
      const isRequire = stage === 'requiring' || functionName.endsWith('_load');
      const isParsing = stage === 'parsing' || PARSERS.includes(url);
      const next = isRequire ? 'requiring' : isParsing ? 'parsing' : 'finding';
      const isImporting = above.isImporting || url.startsWith(`${LOADER}esm/`);
      return { imports, asker, stage: next, isImporting };
    }
    // Node's own modules have no top level that a sample could show.
    if (url === 'node:internal/bootstrap/realm' && asker) return { imports, asker };
    if (!isProgram(link.frame)) return above;
    if (!stage) return { imports, asker: link };
    if (lineNumber + columnNumber > 0 || functionName !== '') return above;
    return { imports: new Map(imports).set(asker, this.frameFor(asker, url)), asker: link };
  }

  /** None for the files within one package. */
  private frameFor(asker: Link | undefined, url: string): Place | undefined {
    const its = isLibraryFile(url) ? packageOfFile(url) : undefined;
    if (asker) {
      const { callFrame } = asker.node!;
      const isWithin = isLibraryFile(callFrame.url) && packageOfFile(callFrame.url) === its;
      return isWithin ? undefined : this.positions.importOf(url, importName(url), asker.frame);
    }
    const { unplaced } = this;
    if (its === undefined || its === this.positions.home) return undefined;
    if (!unplaced.has(its) && unplaced.size < MOST_PACKAGES)
      unplaced.set(its, { frame: placeNamed(importName(url)), urls: new Set() });
    unplaced.get(its)?.urls.add(url);
    return unplaced.get(its)?.frame;
  }
}

const isProgramIn = (link: Link | undefined): boolean =>
  link !== undefined &&
  (isProgram(link.frame) || link.frame.role === 'ours' || isProgramIn(link.caller));
