/** A handler's name has its line, which an edit may move. A diff must still take it for the same handler. */

import type { Rename } from '../core/routes.js';
import { isHandler } from '../tree/handlers.js';
import { withNames } from '../tree/saved.js';
import type { Profile } from './profile.js';

/** For each function's name and file, the handlers that have it, in the order of their lines. */
function handlersOf({ rows, tree }: Profile): Map<string, string[]> {
  const names = new Set(
    [...rows, ...(tree?.nodes ?? [])].filter(isHandler).map(({ name }) => name),
  );
  const groups = new Map<string, string[]>();
  for (const name of [...names].sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))) {
    const key = name.replace(/:\d+$/, '');
    groups.set(key, [...(groups.get(key) ?? []), name]);
  }
  return groups;
}

/** The earlier profile, with the names that its handlers have in the later one. Where their number has changed, they stay. */
export function withHandlersOf(after: Profile, before: Profile): Profile {
  const later = handlersOf(after);
  const moved = new Map<string, string>();
  for (const [key, names] of handlersOf(before)) {
    const now = later.get(key);
    if (now?.length === names.length && now.join() !== names.join())
      names.forEach((name, i) => moved.set(name, now[i]));
  }
  if (moved.size === 0) return before;
  const rename: Rename = (it) => (isHandler(it) && moved.get(it.name)) || it.name;
  const renamed = <Row extends Parameters<Rename>[0]>(rows: Row[]): Row[] =>
    rows.map((it) => ({ ...it, name: rename(it) }));
  const { rows, runs, tree } = before;
  return {
    ...before,
    rows: renamed(rows),
    ...(runs && { runs: { ...runs, means: renamed(runs.means) } }),
    ...(tree && { tree: withNames(tree, rename) }),
  };
}
