/**
 * From a profile's positions to frames. All that it goes by is the saved code and the files, so it can run
 * anywhere, at any later time. It gives no line rather than a wrong one.
 */

import { hashOf } from '#platform/sources/code';
import { roleOf } from '#platform/sources/roles';
import { isLibraryFile, packageOfFile, type Place, type SourceFile } from '../platform/place.js';
import { COLLECTED, type SavedCode, type SavedPosition, type Symbols } from '../tree/code.js';
import { importName, isApplication, placeNamed } from '../tree/stacks.js';
import {
  costlyCallsOn,
  findCall,
  isCallOf,
  isNoBuiltIn,
  lastPart,
  signsOf,
  type Sign,
} from './calls.js';
import { Disk } from './disk.js';
import { ANONYMOUS, findFunction, functionAt, type FoundFunction } from './functions.js';
import { findImport, importersOf, type Importer } from './importers.js';
import { notesOn } from './notes.js';
import { functionAround } from './outline.js';
import { Script, siteAtOffset, type Setting, type Site } from './script.js';
import type { Point, Source } from './source.js';

type Frame = Site & { name: string };

/** V8 gives no column for a line's samples. */
const END_OF_LINE = 2 ** 30;
const MAX_FILES = 2000;

const pointOf = ({ line = 0, column = 0 }: SavedPosition): Point => ({ line, column });

/** `from`: the frames of earlier positions are known already, and are left out. */
export function symbolsOf(
  code: SavedCode,
  { disk = new Disk(), root = '', from = 0 } = {},
): Symbols {
  const { directory, dates } = code;
  const resolver = new Resolver(code, { disk, root, directory, dates });
  const files = new Map<string, SourceFile>();
  const frames = code.positions.slice(from).map((position, i): Place | null => {
    const frame = resolver.frameOf(position, from + i);
    if (!frame) return null;
    const { name, file, line, text } = frame;
    if (text && isApplication(frame) && !files.has(file) && files.size < MAX_FILES)
      files.set(file, { file, directory: root || directory, hash: hashOf(text.source.text) });
    return { name, file, line };
  });
  return { frames, files: [...files.values()], notes: notesOn(resolver.ownScripts, directory) };
}

class Resolver {
  private readonly opened = new Map<number, Script>();
  private readonly functions = new Map<number, FoundFunction>();
  /** For each script, its positions that are functions. */
  private readonly beginnings: SavedPosition[][];
  /** The indexes of the application's scripts. */
  private readonly indexesOfOwn: number[];
  /** For each function, V8's names of those that it was seen to call. */
  private readonly calleesOf = new Map<number, string[]>();
  private importers: Map<string, Importer> | undefined;

  constructor(
    private readonly code: SavedCode,
    private readonly setting: Setting,
  ) {
    this.indexesOfOwn = code.scripts.flatMap(({ url }, index) =>
      roleOf(url) === 'application' && !url.startsWith(COLLECTED) ? index : [],
    );
    this.beginnings = code.scripts.map(() => []);
    for (const it of code.positions)
      if (it.kind === 'function') this.beginnings[it.script!].push(it);
    for (const { kind, within, callee } of code.positions)
      if (kind === 'call' || kind === 'blocking')
        this.calleesOf.set(within!, [
          ...(this.calleesOf.get(within!) ?? []),
          code.positions[callee!].name,
        ]);
  }

  /** Those of the application's that hold a position. */
  get ownScripts(): Script[] {
    return this.indexesOfOwn
      .filter((it) => this.beginnings[it].length > 0)
      .map((it) => this.open(it));
  }

  frameOf(position: SavedPosition, index: number): Frame | undefined {
    const { kind, within, callee } = position;
    if (kind === undefined) return placeNamed(position.name);
    if (kind === 'function') return this.functionOf(index);
    if (kind === 'import') return callee === undefined ? undefined : this.importOf(position);
    let frame: Frame | undefined;
    if (kind === 'line') frame = this.lineOf(position);
    else if (within === undefined) return undefined;
    else if (kind === 'hot') frame = this.hotLineOf(position);
    else if (callee !== undefined) frame = this.callOf(position);
    return frame && isApplication(frame) ? frame : undefined;
  }

  private open(index: number): Script {
    const { opened, code, beginnings, setting } = this;
    if (!opened.has(index))
      opened.set(index, new Script(code.scripts[index], beginnings[index].map(pointOf), setting));
    return opened.get(index)!;
  }

  private functionOf(index: number): FoundFunction {
    const position = this.code.positions[index];
    const { script, name } = position;
    if (!this.functions.has(index)) {
      const isCollected = this.code.scripts[script!].url.startsWith(COLLECTED);
      const found = isCollected
        ? this.collected(position)
        : findFunction(this.open(script!), pointOf(position), name);
      this.functions.set(index, found.file === '' ? { ...found, line: 0 } : found);
    }
    return this.functions.get(index)!;
  }

  /** It is in the one file that defines all the names of its script, if there is such a file. */
  private collected({ script, name }: SavedPosition): FoundFunction {
    const names = this.beginnings[script!].flatMap((it) => it.name || []);
    const defined = (source: Source | undefined, wanted: string): number | undefined =>
      source?.text.includes(wanted)
        ? source.outline?.functions.find((it) => lastPart(it.name) === wanted)?.at
        : undefined;
    const [only, other] = this.indexesOfOwn
      .map((it) => this.open(it))
      .filter(({ source }) => names.every((it) => defined(source, it) !== undefined));
    if (!only?.source || other) return placeNamed(name || ANONYMOUS);
    return findFunction(only, only.source.pointOf(name ? defined(only.source, name)! : 0), name);
  }

  private lineOf(position: SavedPosition): Frame | undefined {
    const script = this.open(position.script!);
    const site = script.siteAt(pointOf(position));
    // A compiler's own helpers have no place in the source.
    if (script.map && !site.isMapped) return undefined;
    if (site.isMapped && site.text?.source.outline)
      return { ...site, name: functionAt(site)?.name || ANONYMOUS };
    const { within } = position;
    return { ...site, name: within === undefined ? '' : this.functionOf(within).name };
  }

  /** Its name is what it does, if that is known to be costly. */
  private hotLineOf({ script: index, line = 0, within }: SavedPosition): Frame | undefined {
    const script = this.open(index!);
    const start = pointOf(this.code.positions[within!]);
    const caller = this.functionOf(within!);
    // Minified code is all on one line, so there the function's beginning is the best guess.
    const isOnItsLine =
      line === start.line && (caller.fn === undefined || script.map !== undefined);
    const site = isOnItsLine ? caller : script.siteAt({ line, column: END_OF_LINE });
    const source = caller.text?.source;
    if (!source?.outline)
      return site.file === caller.file && site.line >= caller.line
        ? { ...site, name: '' }
        : undefined;
    if (isInside(site, caller)) return { ...site, name: costlyCallsOn(source, site.line) };
    // V8 counts the samples of a function that it has inlined for the caller, with the callee's lines.
    const names = this.ownScripts.flatMap(
      (it) => functionAt(it.siteAt({ line, column: END_OF_LINE }))?.name || [],
    );
    const call = this.callIn(within!, () => [isCallOf(names), isNoBuiltIn]);
    return call && { ...call, name: '' };
  }

  private callOf({ kind, within, callee }: SavedPosition): Frame | undefined {
    const called = this.functionOf(callee!);
    const { name } = this.code.positions[callee!];
    const isTaken = isCallOf(this.calleesOf.get(within!)!);
    const site = this.callIn(within!, (source) => signsOf(called, name, source), isTaken);
    if (kind === 'call') return site && { ...site, name: '' };
    const caller = this.functionOf(within!);
    const saysMore = site?.line !== caller.line || caller.name === ANONYMOUS;
    return site && saysMore ? { ...site, name: `${name}()` } : undefined;
  }

  /** In the author's text, or if that is not to be had, in the script's. */
  private callIn(
    within: number,
    signsIn: (source: Source) => Sign[],
    isTaken?: Sign,
  ): Site | undefined {
    const { file, text, fn, isMapped } = this.functionOf(within);
    if (!isApplication({ name: '', file, line: 0 })) return undefined;
    if (text?.source.outline) {
      const { source } = text;
      return siteAtOffset(file, source, findCall(source, fn, signsIn(source), isTaken));
    }
    const position = this.code.positions[within];
    const script = this.open(position.script!);
    const source = isMapped ? script.source : undefined;
    if (!source?.outline) return undefined;
    const generated = functionAround(source.outline, source.offsetOf(pointOf(position)) ?? -1);
    const offset = findCall(source, generated, signsIn(source));
    return offset === undefined ? undefined : script.siteAt(source.pointOf(offset));
  }

  private importOf({ name, within, callee }: SavedPosition): Frame | undefined {
    const path = this.pathOfImported(callee!);
    if (within === undefined) {
      const { site, asked } = this.importersOfModules().get(path) ?? {};
      return site && { ...site, name: importName(asked!.replaceAll('\\', '/')) };
    }
    const asker = this.functionOf(within);
    const script = this.open(this.code.positions[within].script!);
    const site = findImport(path, [asker], asker.fn) ?? findImport(path, script.ownSites);
    return { ...(site ?? asker), name };
  }

  private pathOfImported(callee: number): string {
    return this.open(this.code.positions[callee].script!).path;
  }

  private importersOfModules(): Map<string, Importer> {
    const { positions, scripts, home } = this.code;
    const isOwn = (url: string): boolean =>
      isLibraryFile(url) ? packageOfFile(url) === home : roleOf(url) === 'application';
    return (this.importers ??= importersOf(
      positions.flatMap(({ kind, within, callee }) =>
        kind === 'import' && within === undefined && callee !== undefined
          ? this.pathOfImported(callee)
          : [],
      ),
      scripts.flatMap(({ url }, index) => (isOwn(url) ? this.open(index).ownSites : [])),
    ));
  }
}

/** Whether a line is the function's own. At the top level, that is any line outside a function. */
function isInside(site: Site, { text, fn }: FoundFunction): boolean {
  const { source } = text!;
  if (site.text?.source !== source) return false;
  if (fn) return source.lineOf(fn.start) <= site.line && site.line <= source.lineOf(fn.end);
  const around = functionAt(site);
  return (
    !around ||
    source.lineOf(around.start) === site.line ||
    source.lineOf(text!.offset) >= source.lineOf(around.start)
  );
}
