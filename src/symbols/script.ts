/** A script that ran, and where its points are in the files that a person wrote. */

import { decoded, pathOf, versionOf } from '#platform/sources/files';
import { existsSync } from 'node:fs';
import { extname, isAbsolute, join } from 'node:path';
import { IGNORED, isLibraryFile } from '../platform/place.js';
import { PLAIN_EXTENSIONS } from '../platform/script.js';
import { shortPath, type SavedCode, type SavedScript } from '../tree/code.js';
import type { Disk } from './disk.js';
import { isBundlersOwn, locate } from './locate.js';
import { mapOf, type Listed, type SourceMap } from './maps.js';
import { functionAround, type SourceFunction } from './outline.js';
import type { Point, Source } from './source.js';

/** What the scripts of one profile have in common. */
export interface Setting extends Pick<SavedCode, 'directory' | 'dates'> {
  disk: Disk;
  /** Where the files of `directory` are now, if that is elsewhere. */
  root?: string;
}

/** A place in a file that a person wrote. */
export interface Site {
  /** As a profile has it. */
  file: string;
  /** As an editor counts, or 0 if it is not known. */
  line: number;
  /** For a file of the application's whose text is known. */
  text?: { source: Source; offset: number };
  /** Whether a source map gave it. */
  isMapped?: boolean;
}

/**
 * How the file stands to the code that ran. It is `changed` if it has been written since, and `compiled`
 * if a loader ran other code in its place, and left no map.
 */
export type State = 'same' | 'changed' | 'compiled' | 'missing';

export const START: Point = { line: 1, column: 0 };
/** A checkout writes a map and its sources within this time, in any order. */
const CHECKOUT_MS = 2000;

export class Script {
  readonly path: string;
  readonly file: string;
  readonly state: State;
  readonly map: SourceMap | undefined;
  private readonly base: string;
  private readonly originals = new Map<Listed, { file: string; source?: Source } | undefined>();

  /** `functions` are the points at which V8 had some of its functions begin. */
  constructor(
    private readonly saved: SavedScript,
    functions: Point[],
    private readonly setting: Setting,
  ) {
    this.base = setting.root || setting.directory;
    this.path = this.moved(fileOf(saved.url, this.base));
    this.file = shortPath(this.path, this.base);
    this.state = this.stateOf(functions);
    this.map = this.state !== 'same' ? undefined : (this.mapInMemory() ?? this.mapOnDisk());
  }

  /** Its own text, if that is what ran. */
  get source(): Source | undefined {
    return this.state === 'same' && this.saved.map === undefined ? this.onDisk : undefined;
  }

  get onDisk(): Source | undefined {
    return this.setting.disk.sourceAt(this.path);
  }

  /** Whether Node cannot have run the file as it is. */
  private get isForLoader(): boolean {
    const { path, saved } = this;
    return (
      isOfWebpack(saved.url) || (isAbsolute(path) && !PLAIN_EXTENSIONS.includes(extname(path)))
    );
  }

  siteAt(point: Point): Site {
    return this.siteOf(this.map?.before(point)) ?? this.ownSiteAt(point);
  }

  /** A wrong line is worse than none. A script itself begins on its first, however it was compiled. */
  ownSiteAt(point: Point): Site {
    const { file, state, saved } = this;
    const isItsFile = state === 'same' || (state !== 'compiled' && !this.isForLoader);
    if (saved.map !== undefined || !isItsFile)
      return { file, line: point.line === 1 && point.column === 0 ? 1 : 0 };
    return siteIn(file, isLibraryFile(file) || this.map ? undefined : this.source, point);
  }

  siteOf(mapping: (Point & { source: Listed }) | undefined): Site | undefined {
    const original = mapping && this.originalOf(mapping.source);
    return original && { ...siteIn(original.file, original.source, mapping), isMapped: true };
  }

  /** The application's files that it was made from, each at its beginning. */
  get ownSites(): Site[] {
    if (!this.map) return [siteIn(this.file, this.source, START)];
    return this.map.sources.flatMap((it) =>
      isLibraryFile(it.url) ? [] : (this.startOf(it) ?? []),
    );
  }

  startOf(source: Listed): Site | undefined {
    return this.siteOf({ ...START, source });
  }

  private originalOf(listed: Listed): { file: string; source?: Source } | undefined {
    if (!this.originals.has(listed)) this.originals.set(listed, this.findOriginal(listed));
    return this.originals.get(listed);
  }

  private findOriginal(listed: Listed): { file: string; source?: Source } | undefined {
    const { url, root, text, isIgnored } = listed;
    const { disk, dates } = this.setting;
    const mapPath = this.map!.path;
    const path = locate(this.moved(pathOf(url)), this.moved(pathOf(root)), mapPath, this.base);
    if (path === undefined) return undefined;
    const file = shortPath(path, this.base);
    if (isLibraryFile(path)) return { file };
    if (isIgnored || isBundlersOwn(url)) return { file: IGNORED + file };
    if (text !== undefined) return { file, source: disk.sourceIn(listed, path) };
    const mapFile = this.saved.map === undefined ? versionOf(mapPath) : undefined;
    const built = mapFile ? mapFile.modified + CHECKOUT_MS : dates[1];
    const isEdited = !this.setting.root && (versionOf(path)?.modified ?? 0) > built;
    return { file, source: isEdited ? undefined : disk.sourceAt(path) };
  }

  private mapInMemory(): SourceMap | undefined {
    return mapOf(this.saved.map, isAbsolute(this.path) ? this.path : join(this.base, 'script'));
  }

  private mapOnDisk(): SourceMap | undefined {
    return this.setting.disk.mapOfScript(this.path);
  }

  private stateOf(functions: Point[]): State {
    const { size, modified, map } = this.saved;
    const { root, dates } = this.setting;
    const now = versionOf(this.path);
    if (!now) return map === undefined ? 'missing' : 'same';
    // A copy has a date of its own.
    const isNewer = modified === undefined ? now.modified > dates[1] : now.modified !== modified;
    if ((size ?? now.size) !== now.size || (isNewer && !root)) return 'changed';
    if (map !== undefined) return 'same';
    const hasMap = this.mapOnDisk() !== undefined;
    // It may have been replaced after it was loaded, and before the program looked at it.
    const isUnsure = root ? size === undefined : now.modified > dates[0];
    if (isUnsure && !this.fits(functions, !hasMap)) return 'changed';
    if (hasMap || isLibraryFile(this.path)) return 'same';
    return this.fits(functions, !this.isForLoader) ? 'same' : 'compiled';
  }

  /** Whether the file has a function wherever V8 had one. A loader's wrapper moves the first line. */
  private fits(functions: Point[], ifUnreadable: boolean): boolean {
    const points = functions.filter(({ line }) => line > 1);
    const source = this.onDisk!;
    if (points.length === 0) return true;
    const { outline } = source;
    if (!outline) return ifUnreadable;
    return points.every((point) => {
      const offset = source.offsetOf(point) ?? -1;
      const isInClass = outline.classes.some(({ start, end }) => start <= offset && offset < end);
      const fn = functionAround(outline, offset);
      return (
        (fn !== undefined && isInHead(fn, offset)) ||
        (isInClass && !source.text[offset].match(/\s/))
      );
    });
  }

  private moved(path: string): string {
    const { root, directory } = this.setting;
    const inside = shortPath(path, directory);
    return root && inside !== path.replaceAll('\\', '/') ? join(root, inside) : path;
  }
}

/** V8 has a function begin at its parameters or its first word, and a map may put that at its name. */
export const isInHead = ({ start, body }: SourceFunction, offset: number): boolean =>
  start <= offset && offset <= body;

export function siteAtOffset(file: string, source?: Source, offset?: number): Site | undefined {
  if (!source || offset === undefined) return undefined;
  return { file, line: source.lineOf(offset), text: { source, offset } };
}

const siteIn = (file: string, source: Source | undefined, point: Point): Site =>
  siteAtOffset(file, source, source?.offsetOf(point)) ?? { file, line: point.line };

/** webpack makes up such a URL for each module that it runs by `eval`. */
const isOfWebpack = (url: string): boolean => /^webpack[\w-]*:\/\//.test(url);

function fileOf(url: string, base: string): string {
  if (isOfWebpack(url)) return locate(url, '', join(base, 'script'), base) ?? url;
  const path = pathOf(url);
  const mayBeEscaped = path.includes('%') && isAbsolute(path);
  return mayBeEscaped && !existsSync(path) && existsSync(decoded(path)) ? decoded(path) : path;
}
