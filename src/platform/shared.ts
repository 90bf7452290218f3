const KEY = Symbol.for('tickmark.state.6');

/**
 * State that every copy of the library in a thread has in common, be the copy a hot reload or a
 * second build. Change `KEY` when any of that state changes shape.
 */
export function shared<State>(name: string, create: () => State): State {
  const home = globalThis as { [KEY]?: Map<string, unknown> };
  const states = (home[KEY] ??= new Map());
  if (!states.has(name)) states.set(name, create());
  return states.get(name) as State;
}
