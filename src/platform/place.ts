/** A frame of a stack: a function and a line. */
export interface Place {
  /** Empty for a mere line. */
  name: string;
  /** Empty for what has no source, such as garbage collection. */
  file: string;
  /** From 1, or else 0. */
  line: number;
}

/**
 * Whose code a script is. `passing` is that part of ours which calls the application's functions, and
 * `plumbing` is Node's loaders and queues. A bundle counts as the application's until its map is read.
 */
export type Role = 'application' | 'library' | 'runtime' | 'plumbing' | 'passing' | 'ours';

/** A place in a running program. */
export interface Frame extends Place {
  readonly role: Role;
}

/** Stands before the name of a source that is no code of the author's, such as a bundler's runtime. */
export const IGNORED = 'ignored:';

/** Whether a file is Node's own. So are WebAssembly and ignored sources taken to be, which makes their time their caller's. */
export const isRuntimeFile = (path: string): boolean =>
  path.startsWith('node:') || path.startsWith('wasm://') || path.startsWith(IGNORED);

/** Whether a file belongs to a package, and not to the application. */
export const isLibraryFile = (path: string): boolean =>
  path.includes('node_modules/') || path.includes('node_modules\\');

/** The name of the package that a library's file belongs to. */
export function packageOfFile(path: string): string {
  const inside = path.slice(path.lastIndexOf('node_modules') + 'node_modules/'.length);
  const [first, second] = inside.replaceAll('\\', '/').split('/');
  return first.startsWith('@') ? `${first}/${second}` : first;
}

/** A file of the application's, and how to tell later that it is still the one that ran. */
export interface SourceFile {
  file: string;
  /** What `file` is relative to. */
  directory: string;
  /** Empty if threads ran different versions. */
  hash: string;
}
