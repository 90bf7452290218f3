/** Where a variable is declared that a function can see. */

import type { Declaration } from './outline.js';
import { siteAtOffset, type Script, type Site } from './script.js';
import type { Point, Source } from './source.js';

/** That of the innermost scope around `offset`. Without an offset, only one that has no rival. */
function declarationIn(
  source: Source | undefined,
  name: string,
  offset?: number,
): Declaration | undefined {
  const all = source?.outline?.declarations.filter((it) => it.name === name) ?? [];
  if (offset === undefined) return all.length === 1 ? all[0] : undefined;
  const seen = all.filter(({ fn }) => !fn || (fn.start <= offset && offset < fn.end));
  return seen.sort((a, b) => (b.fn?.start ?? -1) - (a.fn?.start ?? -1))[0];
}

/** `name` is the script's, which a minifier may have changed. The function begins at `near`. */
export function findDeclaration(
  script: Script,
  name: string,
  near: Point,
): Site & { name: string } {
  const { source, map } = script;
  const generated = map && declarationIn(source, name, source?.offsetOf(near));
  const mapped = generated && script.siteOf(map.before(source!.pointOf(generated.at)));
  if (mapped) {
    const { source, offset } = mapped.text ?? {};
    const written = source?.outline?.declarations.find(({ at }) => at === offset);
    return { ...mapped, name: written?.name ?? name };
  }
  const { file, text } = script.siteAt(near);
  // The file of a script that a loader has compiled has other offsets, but the same names.
  const written = text?.source ?? (map ? undefined : script.onDisk);
  const offset = declarationIn(written, name, text?.offset)?.at;
  return { file, line: 0, ...siteAtOffset(file, written, offset), name };
}
