import { builtin } from '../realm/builtin.js';

export interface Listed {
  path: string;
  name: string;
  /** Changes whenever the file does. */
  signature: string;
  /** In milliseconds since 1970. */
  modified: number;
}

/** The plain files with wanted names. A directory that does not exist yet has none. */
export function listFiles(directory: string, wanted: RegExp): Listed[] {
  const { readdirSync, statSync } = builtin('fs');
  const names = statSync(directory, { throwIfNoEntry: false }) ? readdirSync(directory).sort() : [];
  return names.flatMap((name) => {
    const path = builtin('path').join(directory, name);
    const stats = wanted.test(name) && statSync(path, { throwIfNoEntry: false });
    if (!stats || !stats.isFile()) return [];
    return {
      path,
      name,
      signature: `${stats.ino} ${stats.size} ${stats.mtimeMs}`,
      modified: stats.mtimeMs,
    };
  });
}

export const readBytes = (path: string): Uint8Array => builtin('fs').readFileSync(path);
