import { isGuest } from './edition.js';

const KEY = Symbol.for('tickmark.state.7');
const home: { [KEY]?: Map<string, unknown> } = isGuest ? {} : (globalThis as object);

/**
 * State that every copy of the library in a thread has in common, be the copy a hot reload or a
 * second build. Change `KEY` when any of that state changes shape.
 */
export function shared<State>(name: string, create: () => State): State {
  const states = (home[KEY] ??= new Map());
  if (!states.has(name)) states.set(name, create());
  return states.get(name) as State;
}
