/** What tells one version of a file from another. */
export interface FileVersion {
  size: number;
  /** In milliseconds since 1970. */
  modified: number;
}

/** A script that V8 has compiled. */
export interface CompiledScript {
  readonly url: string;
  readonly length: number;
  readonly isModule: boolean;
}

/** Node runs a file with one of these as it is written. */
export const PLAIN_EXTENSIONS = ['.js', '.cjs', '.mjs', ''];
