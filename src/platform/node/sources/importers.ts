/** Which of the program's own ES modules imports a script, by their texts and by what each package depends on. */

import { isLibraryFile, packageOfFile } from '../../place.js';
import { builtin } from '../realm/builtin.js';
import { mainScript } from '../thread.js';
import { findImport } from './calls.js';
import { pathOf, readBytes } from './files.js';
import { parsed } from './json.js';
import { Lines } from './lines.js';
import type { Script } from './scripts.js';

export interface Import {
  importer: Script;
  /** What it names. The script may be one that this one's package depends on. */
  asked: Script;
}

/** A smaller module of the application's costs too little to look for its importer. */
const LARGE = 100_000;
const MOST_IMPORTERS = 2000;

/** The package that holds the main script, if one does. */
export function packageOfMain(): string | undefined {
  try {
    const path = builtin('fs').realpathSync(mainScript()!);
    return isLibraryFile(path) ? packageOfFile(path) : undefined;
  } catch {
    return undefined; // The script came by -e or on stdin.
  }
}

/** `scripts` are in the order in which they were loaded, and `home` is the package of the main script. */
export function importersOf(
  scripts: Script[],
  home: string | undefined,
): (script: Script) => Import | undefined {
  const packageOf = ({ url }: Script): string | undefined =>
    isLibraryFile(url) && packageOfFile(url) !== home ? packageOfFile(url) : undefined;
  const own = scripts
    .filter((it) => it.isModule && packageOf(it) === undefined)
    .slice(0, MOST_IMPORTERS)
    .map((script) => ({ script, bytes: readBytes(pathOf(script.url)) }));
  function directly(asked: Script, name: string): Import | undefined {
    const start = { line: 0, column: 0 };
    const found = own.find(
      ({ script, bytes }) =>
        script !== asked &&
        bytes.includes(name) &&
        findImport(pathOf(asked.url), new Lines(bytes), start),
    );
    return found && { importer: found.script, asked };
  }

  const firsts = new Map(scripts.toReversed().map((it) => [packageOf(it), it]));
  const byPackage = new Map<string, Import>();
  for (const script of scripts) {
    const name = packageOf(script);
    const found = name !== undefined && firsts.get(name) === script && directly(script, name);
    if (found) byPackage.set(name, found);
  }
  // It grows while it is gone through, so a package goes to the nearest import that needs it.
  for (const [name, found] of byPackage)
    for (const other of dependenciesOf(pathOf(firsts.get(name)!.url), name))
      if (firsts.has(other) && !byPackage.has(other)) byPackage.set(other, found);

  return (script) => {
    const name = packageOf(script);
    if (name !== undefined) return byPackage.get(name);
    const isLarge = script.length >= LARGE && !isLibraryFile(script.url);
    return isLarge ? directly(script, builtin('path').parse(pathOf(script.url)).name) : undefined;
  };
}

function dependenciesOf(path: string, name: string): string[] {
  const directory = path.slice(
    0,
    path.lastIndexOf('node_modules') + 'node_modules/'.length + name.length,
  );
  const manifest = Object(parsed(readBytes(`${directory}/package.json`)));
  return Object.keys({
    ...manifest.dependencies,
    ...manifest.optionalDependencies,
    ...manifest.peerDependencies,
  });
}
