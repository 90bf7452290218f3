/** What the operating system tells of other processes. */

export interface ProcessInfo {
  pid: number;
  parent: number;
  uid: number | undefined;
  /** Its command line. A program that sets `process.title` overwrites that. */
  words: string[];
  isNode: boolean;
}

export interface Listener {
  /** An IPv4 or IPv6 address, as text. */
  host: string;
  port: number;
}

export interface System {
  /** Those that this user can see. */
  processes(): ProcessInfo[];
  /** The TCP ports on which this very process listens. */
  listenersOf(pid: number): Listener[];
}

export const isLoopback = (host: string): boolean =>
  /^(127\.|::1$|localhost$|::ffff:127\.)/.test(host);

export const isNodeFile = (path: string): boolean =>
  /(^|[/\\])node(js)?[-\d.]*(\.exe)?( \(deleted\))?$/i.test(path);
