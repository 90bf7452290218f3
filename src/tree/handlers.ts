/** A handler is a function of the application's that a package or Node calls, outside any span. */

import type { Named } from '../core/nesting.js';
import type { Rename } from '../core/routes.js';
import type { Place } from '../platform/place.js';
import type { SavedCode, Symbols } from './code.js';

export const HANDLER = 'handler';

export const isHandler = ({ scope }: Named): boolean => scope === HANDLER;

/** As in `sendInvoice worker.mjs:15`. */
export const handlerName = ({ name, file, line }: Place): string =>
  `${name && name !== '(anonymous)' ? `${name} ` : ''}${file}${line ? `:${line}` : ''}`;

/** A program names its handlers by the code that ran. This gives the author's names, and keeps them distinct. */
export function renamerOfHandlers({ handlers = [] }: SavedCode, { frames }: Symbols): Rename {
  const names = new Map<string, string>();
  const taken = new Map<string, number>();
  for (const { name, position } of handlers) {
    const frame = frames[position];
    const authors = frame?.file ? handlerName(frame) : name;
    const number = (taken.get(authors) ?? 0) + 1;
    taken.set(authors, number);
    names.set(name, number > 1 ? `${authors} #${number}` : authors);
  }
  return (it) => (isHandler(it) && names.get(it.name)) || it.name;
}
