/** A frame of a stack: a function and a line. */
export interface Place {
  /** Empty for a mere line. */
  name: string;
  /** Empty for what has no source, such as garbage collection. */
  file: string;
  /** From 1, or else 0. */
  line: number;
  /** It is left out of every stack: its source is not known yet, or has turned out to be of no interest. */
  isHidden?: boolean;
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

/** Whether a file belongs to a package, and not to the application. */
export const isLibraryFile = (path: string): boolean =>
  path.includes('node_modules/') || path.includes('node_modules\\');
