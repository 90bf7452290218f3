/**
 * Blame turns weighted stacks into the place that a person would edit. `waits.ts` and `work.ts` do that for
 * the two kinds of weight, so a rule only says when there is a finding, and in what words.
 */

import type { Place } from '../../tree/stacks.js';

export interface Blame {
  /** Missing if no line of the application's is known. */
  place?: Place;
  /** The frames around it and itself, the innermost first. */
  stack: Place[];
  /** The package in which the cost is. */
  package?: string;
}

export const keyOfLine = ({ file, line }: Pick<Place, 'file' | 'line'>): string =>
  `${line} ${file}`;

/** Of the frame at an index of a stack. Anonymous functions differ in who calls them. */
export function keyOfFunction(stack: Place[], at: number): string {
  const { name, file } = stack[at];
  const caller = name === '(anonymous)' && stack[at + 1];
  return `${name} ${file} ${caller ? keyOfLine(caller) : ''}`;
}
