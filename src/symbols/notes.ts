/** What a report is to say of the application's scripts whose lines are not the author's. */

import { isAbsolute } from 'node:path';
import type { Script, State } from './script.js';

/** A file with a longer line is generated code. */
const LONG_LINE = /^.{1000}/m;
const LINK_TO_MAP = /^\/\/# sourceMappingURL=/m;
const MOST_NAMED = 3;

const WITHOUT_MAP =
  "some lines are in generated code: build with source maps, such as esbuild's --sourcemap, to see the sources";
const NEXT_WITHOUT_MAP =
  'lines in .next are generated code: set experimental.serverSourceMaps in next.config.js to see the sources';
const COMPILED =
  'some places have no line, as their files were compiled in memory: have the loader add inline source maps';

export function notesOn(scripts: Script[], directory: string): string[] {
  function namesOf(isNamed: (script: Script) => boolean): string {
    const files = new Set(
      scripts.flatMap((it) => (isAbsolute(it.path) && isNamed(it) ? it.file : [])),
    );
    return [...files].slice(0, MOST_NAMED).join(', ') + (files.size > MOST_NAMED ? ', …' : '');
  }
  const inState = (wanted: State): string => namesOf(({ state }) => state === wanted);
  const changed = inState('changed');
  const missing = directory && inState('missing');
  const unmapped = namesOf(({ map, source }) => !map && LINK_TO_MAP.test(source?.text ?? ''));
  const isElsewhere = scripts.some(({ state, file }) => state === 'missing' && !isAbsolute(file));
  const advice = isElsewhere ? `; --root DIR says where ${directory} is now` : '';
  const generated = scripts.some(({ map }) => map)
    ? undefined
    : scripts.find(({ source }) => source && LONG_LINE.test(source.text));
  return [
    generated && (generated.file.includes('.next/') ? NEXT_WITHOUT_MAP : WITHOUT_MAP),
    unmapped &&
      `lines are in generated code where the source map is missing or damaged: ${unmapped}`,
    inState('compiled') && COMPILED,
    changed &&
      `lines are those of the code that ran, or are left out, in files that have changed since: ${changed}`,
    missing && `no source or map was read for files that are not here: ${missing}${advice}`,
  ].filter((it): it is string => Boolean(it));
}
