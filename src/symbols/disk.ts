/** Reads each version of a file once, however many profiles have positions in it. */

import { readText, versionOf } from '#platform/sources/files';
import type { FileVersion } from '../platform/script.js';
import { findMap, type Listed, type SourceMap } from './maps.js';
import { Source } from './source.js';

interface Entry {
  version: FileVersion;
  source?: Source;
  linked?: { map: SourceMap | undefined };
}

export class Disk {
  private readonly entries = new Map<string, Entry>();
  private readonly inMaps = new WeakMap<Listed, Source>();

  sourceAt(path: string): Source | undefined {
    const entry = this.entryOf(path);
    return entry && (entry.source ??= new Source(path, readText(path) ?? ''));
  }

  /** For a source whose text is in its map. */
  sourceIn(listed: Listed, path: string): Source {
    if (!this.inMaps.has(listed)) this.inMaps.set(listed, new Source(path, listed.text!));
    return this.inMaps.get(listed)!;
  }

  mapOfScript(path: string): SourceMap | undefined {
    const entry = this.entryOf(path);
    return entry && (entry.linked ??= { map: findMap(path, readText(path) ?? '') }).map;
  }

  private entryOf(path: string): Entry | undefined {
    const version = versionOf(path);
    if (!version) return undefined;
    const known = this.entries.get(path)?.version;
    if (known?.size !== version.size || known.modified !== version.modified)
      this.entries.set(path, { version });
    return this.entries.get(path);
  }
}
