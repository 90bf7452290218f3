/** Between the names that users give and those that every viewer can take. */

import { escapeSurrogates } from '../format/text.js';
import { isReservedCategory, isReservedName } from './reserved.js';

export interface EventNames {
  name: string;
  /** The scope. */
  cat: string;
  /** If either had to be changed for the viewers' sake: the JSON of `[cat, name]` as they were. */
  given?: string;
}

export function namesForViewers(scope: string, name: string): EventNames {
  const cat = scope || '(private)';
  const safe = {
    name: escapeSurrogates(name) + (isReservedName(name) ? ' ' : ''),
    cat: escapeSurrogates(cat) + (isReservedCategory(cat) ? ' ' : ''),
  };
  return safe.name === name && safe.cat === cat
    ? safe
    : { ...safe, given: JSON.stringify([cat, name]) };
}

/** Returns nothing if `given` is damaged. */
export function namesAsGiven({
  cat,
  name,
  given,
}: EventNames): [cat: string, name: string] | undefined {
  if (given === undefined) return [cat, name];
  try {
    const [first, second] = JSON.parse(given);
    return typeof first === 'string' && typeof second === 'string' ? [first, second] : undefined;
  } catch {
    return undefined;
  }
}
