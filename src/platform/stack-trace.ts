import type { Frame } from './place.js';

/** A line of the application's in a stack trace, as it is in the script that ran. */
export interface LineFrame extends Frame {
  /** The function that it is in. */
  readonly within: LineFrame | undefined;
}

/** What a stack trace says of the application's code. */
export interface StackTrace {
  /** The outermost first. */
  lines: LineFrame[];
  /** How many of them only await the rest, and are not running. */
  awaiting: number;
  /** The index of the line that a method such as `map` is calling for each item, or -1. */
  forEach: number;
  /** Whether a library called the outermost line that is running. */
  isCalledBack: boolean;
  /** Whether the application called Node or the language itself, and no library did. */
  isDirect: boolean;
  /** Whether a compiler's helper is waiting for what an async function, which is now a generator, has yielded. */
  isAwaitOfHelper: boolean;
  /** Set if it was taken inside `Promise.all`, `Promise.race` or their like. */
  combinator: 'all' | 'race' | undefined;
}

/** It leaves out the frames from `above` inwards. */
export type TakeTrace = (above: unknown, isDeep: boolean) => StackTrace | undefined;
