/**
 * One object for each position in a script that a sample or a stack trace has had, and what identifies each
 * script. No file is read: `symbols/` works out later, and elsewhere, what the positions mean.
 */

import { pathOf, versionOf } from '#platform/sources/files';
import { roleOf, workingDirectory } from '#platform/sources/roles';
import { hasSeen, mapsInMemory } from '#platform/sources/scripts';
import { isLibraryFile, type Frame, type Place, type Role } from '../platform/place.js';
import type { LineFrame } from '../platform/stack-trace.js';
import {
  shortPath,
  type PositionKind,
  type SavedCode,
  type SavedPosition,
  type SavedScript,
} from '../tree/code.js';
import { handlerName } from '../tree/handlers.js';

/** Its `file` is the URL of its script, and its `name` is V8's. */
export interface Position extends LineFrame {
  readonly kind: PositionKind | undefined;
  readonly index: number;
  readonly column: number;
  readonly within: Position | undefined;
  readonly callee: Position | undefined;
}

interface Script {
  readonly index: number;
  readonly role: Role;
  readonly saved: SavedScript;
  readonly positions: Map<string, Position>;
}

/** Where a function begins, as V8's profiles have it: both numbers count from 0. */
export interface Beginning {
  url: string;
  lineNumber: number;
  columnNumber: number;
  functionName: string;
}

/** Node calls the callbacks of timers from the second, which shows them to be handlers. */
const ROLE_OF_FUNCTION = new Map<string, Role>([
  ['runMicrotasks', 'plumbing'],
  ['listOnTimeout', 'runtime'],
]);

const isPosition = (place: Place): place is Position => 'index' in place;

/** A profile holds no source text. */
const withoutText = (json: string): string =>
  JSON.stringify(JSON.parse(json), (key, value) =>
    key === 'sourcesContent' || key === 'names' ? undefined : value,
  );

export class Positions {
  private readonly directory = workingDirectory();
  private readonly scripts = new Map<string, Script>();
  private readonly all: Position[] = [];
  /** The indexes of the places that are mere names. */
  private readonly named = new Map<string, number>();
  private readonly handlers = new Map<Position, string>();
  private readonly reserve: number;
  /** The scripts whose map in memory has not been asked for yet, and those whose file has not. */
  private unmapped: Script[] = [];
  private undated: Script[] = [];

  /** Past `room` positions and scripts, it gives no new ones. `home` is the package of the main script. */
  constructor(
    private room: number,
    readonly home?: string,
  ) {
    this.reserve = room / 2;
  }

  get count(): number {
    return this.all.length;
  }

  /** Whether there is room for positions that a profile can do without. */
  get hasSpareRoom(): boolean {
    return this.room > this.reserve;
  }

  roleOf(url: string): Role {
    return this.scriptOf(url)?.role ?? roleOf(url);
  }

  /** Symbolication may look into this script too. */
  addScript(url: string): void {
    if (this.hasSpareRoom) this.scriptOf(url);
  }

  functionAt({ url, lineNumber, columnNumber, functionName }: Beginning): Position | undefined {
    const line = lineNumber + 1;
    const column = Math.max(columnNumber, 0);
    return this.positionAt(url, `${line} ${column} ${functionName}`, () => ({
      kind: 'function',
      name: functionName,
      line,
      column,
    }));
  }

  lineAt(url: string, site: NodeJS.CallSite): Position | undefined {
    const line = site.getLineNumber()!;
    const column = site.getColumnNumber()! - 1;
    return this.positionAt(url, `l${line} ${column}`, () => ({
      kind: 'line',
      line,
      column,
      within: this.functionOf(site),
    }));
  }

  functionOf(site: NodeJS.CallSite): Position | undefined {
    return this.functionAt({
      url: site.getScriptNameOrSourceURL()!,
      lineNumber: (site.getEnclosingLineNumber() ?? 1) - 1,
      columnNumber: (site.getEnclosingColumnNumber() ?? 1) - 1,
      functionName: site.getFunctionName() ?? '',
    });
  }

  /** What the calls of a function are recorded as. Symbolication gives them the author's name. */
  nameHandler(handler: Position): string {
    const known = this.handlers.get(handler);
    if (known !== undefined) return known;
    const file = shortPath(pathOf(handler.file), this.directory);
    let name = handlerName({ ...handler, file });
    if ([...this.handlers.values()].includes(name)) name += `:${handler.column + 1}`;
    this.handlers.set(handler, name);
    return name;
  }

  /** A line on which samples of a function fell. */
  hotLine(within: Frame, line: number): Position | undefined {
    if (!isPosition(within)) return undefined;
    const key = `h${within.index} ${line}`;
    return this.positionAt(within.file, key, () => ({ kind: 'hot', line, within }));
  }

  callIn(within: Frame, callee: Frame, kind: 'call' | 'blocking'): Position | undefined {
    if (!isPosition(within) || !isPosition(callee)) return undefined;
    const key = `${kind}${within.index} ${callee.index}`;
    return this.positionAt(within.file, key, () => ({ kind, line: within.line, within, callee }));
  }

  /** Where a function, or else any ES module, loads a script. It stands in stacks as a function called `name`. */
  importOf(url: string, name: string, asker?: Frame): Position | undefined {
    const within = asker && isPosition(asker) ? asker : undefined;
    // Whichever of a package's files it is, the line is the same.
    const key = `i${within?.index} ${isLibraryFile(url) ? name : url}`;
    return this.positionAt(within?.file ?? '', key, () => {
      const callee = this.functionAt({ url, lineNumber: 0, columnNumber: 0, functionName: '' });
      return { kind: 'import', name, line: within?.line, within, callee };
    });
  }

  /** Notes what identifies each script that is new. That may take V8's debugger. */
  identifyScripts(): void {
    this.addMaps(() => true);
    this.undated = this.undated.filter(
      ({ saved }) => Object.assign(saved, versionOf(pathOf(saved.url))).size === undefined,
    );
  }

  /** By default only those that are at hand, for a save that must be quick and may be the last. */
  addMaps(isDue = hasSeen): void {
    const own = this.unmapped.flatMap(({ saved }) => (isDue(saved.url) ? saved : []));
    this.unmapped = this.unmapped.filter(({ saved }) => !isDue(saved.url));
    mapsInMemory(own.map(({ url }) => url)).forEach((json, i) => {
      try {
        if (json !== undefined) own[i].map = withoutText(json);
      } catch {
        // It is no map.
      }
    });
  }

  /** The index of a place among the saved positions. */
  readonly indexOf = (place: Place): number => {
    if (isPosition(place)) return place.index;
    const { name } = place;
    if (!this.named.has(name)) this.named.set(name, this.add('', 'runtime', { name }).index);
    return this.named.get(name)!;
  };

  save(dates: SavedCode['dates']): SavedCode {
    const { directory, home, scripts } = this;
    const positions = this.all.map(
      ({ kind, name, file, line, column, within, callee }): SavedPosition =>
        kind === undefined
          ? { name }
          : {
              kind,
              name,
              script: scripts.get(file)!.index,
              line,
              column,
              within: within?.index,
              callee: callee?.index,
            },
    );
    const saved = Array.from(scripts.values(), (it) => it.saved);
    const handlers = Array.from(this.handlers, ([{ index }, name]) => ({ name, position: index }));
    return { directory, dates, home, scripts: saved, positions, handlers };
  }

  private positionAt(
    url: string,
    key: string,
    describe: () => Partial<Position>,
  ): Position | undefined {
    const script = this.scriptOf(url);
    const known = script?.positions.get(key);
    if (known || !script || this.room <= 0) return known;
    this.room--;
    const position = this.add(script.saved.url, script.role, describe());
    script.positions.set(key, position);
    return position;
  }

  private add(file: string, scriptsRole: Role, parts: Partial<Position>): Position {
    const { kind, name = '', line = 0, column = 0, within, callee } = parts;
    const role = ROLE_OF_FUNCTION.get(name) ?? scriptsRole;
    const index = this.all.length;
    return (this.all[index] = { name, file, line, role, kind, index, column, within, callee });
  }

  private scriptOf(url: string): Script | undefined {
    const { scripts } = this;
    if (!scripts.has(url) && this.room-- > 0) {
      const role = roleOf(url);
      const script = { index: scripts.size, role, saved: { url }, positions: new Map() };
      scripts.set(url, script);
      if (role === 'application') this.unmapped.push(script);
      if (role === 'application' || role === 'library') this.undated.push(script);
    }
    return scripts.get(url);
  }
}
