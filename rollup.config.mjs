// Three builds of one source: CommonJS for Node, and ES modules and CommonJS for everywhere else.
// Node's ES modules are thin wrappers, so `import` and `require` run one copy of the code, and the
// gate can leave a side unloaded. `tsc` writes the declarations to dist/types meanwhile.

import { build as bundle, transform } from 'esbuild';
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';

const ENTRIES = {
  index: 'index',
  on: 'on',
  off: 'off',
  trakr: 'compat/trakr',
  akuku: 'compat/akuku',
  'block-timer': 'compat/block-timer',
  exectimer: 'compat/exectimer',
  profile: 'report/index',
  histogram: 'histogram/index',
  bench: 'bench/index',
  prometheus: 'export/prometheus',
  otel: 'export/otel',
};
const TYPED_AS_ON = ['index', 'off'];
/** Their originals were CommonJS, so programs also import them whole, as a default export. */
const IMPORTED_WHOLE = ['trakr', 'exectimer'];
/** Published as an ES module only, which Node 20 cannot always `require`. */
const INLINED = 'get-east-asian-width';

/** `import text from './file?inline-bundle'`: code and style that run elsewhere. Vitest uses it too. */
export const inlineBundle = {
  name: 'inline-bundle',
  enforce: 'pre',
  resolveId(id, importer) {
    const [path, query] = id.split('?');
    return query === 'inline-bundle' ? `\0${resolve(dirname(importer), path)}.inline` : null;
  },
  async load(id) {
    return id.endsWith('.inline') ? asText(id.slice(1, -'.inline'.length)) : null;
  },
};

const noticeOf = (name, licence) =>
  `/*! Contains ${name}.\n\n${readFileSync(`node_modules/${name}/${licence}`, 'utf8')}*/`;

const isOfGuest = (path) => basename(dirname(path)) === 'guest';

/** In the bundle that `attach` puts into a process, a file `*.guest.ts` takes the place of its namesake. */
const guestEdition = {
  name: 'guest-edition',
  setup: (build) =>
    build.onResolve({ filter: /^(\.|#platform\/)/ }, ({ path, resolveDir }) => {
      const stem = path.startsWith('#')
        ? resolve(`src/platform/node/${path.slice(10)}`)
        : resolve(resolveDir, path.replace(/\.js$/, ''));
      return existsSync(`${stem}.guest.ts`) ? { path: `${stem}.guest.ts` } : null;
    }),
};

/** A module whose default export is a file's bundle, in which this query works again. */
async function asText(path) {
  const nested = {
    name: 'inline-bundle',
    setup: (build) =>
      build.onLoad({ filter: /\.entry\.ts$/ }, async (file) =>
        file.suffix ? { contents: await asText(file.path) } : null,
      ),
  };
  const { outputFiles, metafile } = await bundle({
    entryPoints: [path],
    bundle: true,
    // The recorder knows some of its own functions by their names.
    ...(path.endsWith('guest.entry.ts') ? { minifyWhitespace: true } : { minify: true }),
    write: false,
    metafile: true,
    ...(path.includes('symbols') && { platform: 'node' }),
    external: ['node:*', 'internal/*', 'pako'],
    plugins: [nested, ...(isOfGuest(path) ? [guestEdition] : [])],
  });
  const packages = Object.keys(metafile.inputs).flatMap(
    (input) => /node_modules\/((@[^/]+\/)?[^/]+)/.exec(input)?.[1] ?? [],
  );
  const notices = [...new Set(packages)].map((name) => noticeOf(name, 'LICENSE'));
  return `export default ${JSON.stringify([outputFiles[0].text.trim(), ...notices].join('\n'))};`;
}

/** Compiles TypeScript, and picks the files of a platform and a module format. */
function typescript(platform, format) {
  return {
    name: 'typescript',
    resolveId(id, importer) {
      if (id.startsWith('#platform/'))
        return resolve(`src/platform/${platform}/${id.slice(10)}.ts`);
      if (id === INLINED) return resolve(`node_modules/${id}/index.js`);
      if (!importer?.endsWith('.ts')) return null;
      if (!id.startsWith('.')) return false;
      const stem = resolve(dirname(importer), id.replace(/\.js$/, ''));
      return [`${stem}.${platform}.ts`, `${stem}.${format}.ts`, `${stem}.ts`].find(existsSync);
    },
    async transform(source, id) {
      if (!id.endsWith('.ts')) return null;
      return (await transform(source, { loader: 'ts', target: 'es2022', sourcefile: id })).code;
    },
    banner: ({ moduleIds }) =>
      moduleIds.some((id) => id.includes(INLINED)) ? noticeOf(INLINED, 'license') : '',
  };
}

/** Writes, beside each CommonJS entry, its ES module and the declarations of both. */
const wrappers = {
  name: 'wrappers',
  generateBundle(_, bundle) {
    for (const { name, isEntry, exports } of Object.values(bundle)) {
      if (!isEntry || !(name in ENTRIES)) continue;
      const emit = (extension, ...lines) => {
        const source = `${lines.filter(Boolean).join('\n')}\n`;
        this.emitFile({ type: 'asset', fileName: `${name}.${extension}`, source });
      };
      const types = `'../types/${TYPED_AS_ON.includes(name) ? 'on' : ENTRIES[name]}.js'`;
      const single = exports.includes('default');
      const whole = (single || IMPORTED_WHOLE.includes(name)) && 'export default entry;';
      const load = `import entry from './${name}.cjs';`;
      emit('mjs', load, !single && `export const { ${exports.join(', ')} } = entry;`, whole);
      emit('d.mts', whole && load, !single && `export * from ${types};`, whole);
      emit(
        'd.cts',
        single ? `import entry from ${types};\nexport = entry;` : `export * from ${types};`,
      );
    }
  },
};

/**
 * Jest's jsdom environment picks the web's build, though it runs on Node. So an entry that Node or
 * Jest loads from its own file hands over to Node's build, in a way that bundlers do not follow.
 */
const deferToNode = {
  intro: ({ isEntry, fileName }) =>
    isEntry
      ? `if (globalThis.process?.versions?.node && /[\\\\/]dist.web.${fileName}$/.test(Reflect.get(module, 'filename'))) {
  module.exports = Reflect.get(module, 'require').call(module, '../node/${fileName}');
} else {`
      : '',
  outro: ({ isEntry }) => (isEntry ? '}' : ''),
};

/** An ES entry with itself as its default export, from a module around it. */
const importedWhole = {
  name: 'imported-whole',
  resolveId: (id, _, { isEntry }) =>
    isEntry && IMPORTED_WHOLE.some((name) => id === `src/${ENTRIES[name]}.ts`)
      ? `\0${id}.whole`
      : null,
  load(id) {
    if (!id.endsWith('.whole')) return null;
    const path = JSON.stringify(resolve(id.slice(1, -'.whole'.length)));
    return `import * as entry from ${path}; export * from ${path}; export default entry;`;
  },
};

/** Each file costs a process half a millisecond, so what the gate loads is in a few, though other entries share them. */
function chunkOf() {
  const reached = new Map();
  return (id, { getModuleInfo }) => {
    const isReachedFrom = (entry) => {
      if (!reached.has(entry)) {
        const ids = new Set([resolve(`src/${entry}.ts`)]);
        for (const it of ids) getModuleInfo(it).importedIds.forEach((next) => ids.add(next));
        reached.set(entry, ids);
      }
      return reached.get(entry).has(id);
    };
    if (getModuleInfo(id).isEntry) return undefined;
    if (isReachedFrom('index')) return 'gate';
    if (!isReachedFrom('on'))
      return isReachedFrom('report/live') && isReachedFrom('recorder/index') ? 'nodes' : undefined;
    if (isReachedFrom('off')) return 'sides';
    return /src.(instruments|probes|trace|report|recorder|profile)\b/.test(id)
      ? 'instruments'
      : 'core';
  };
}

function build(platform, format, extraEntries, ...plugins) {
  const sources = Object.entries({ ...ENTRIES, ...extraEntries });
  const extension = format === 'cjs' ? 'cjs' : 'mjs';
  return {
    input: Object.fromEntries(sources.map(([name, path]) => [name, `src/${path}.ts`])),
    plugins: [inlineBundle, ...plugins, typescript(platform, format)],
    onwarn(warning) {
      throw new Error(warning.message); // Among them, every import cycle.
    },
    output: {
      dir: `dist/${platform}`,
      format,
      entryFileNames: `[name].${extension}`,
      // Beside the entries, so that one path leads to an entry from every file.
      chunkFileNames: `shared-[name].${extension}`,
      generatedCode: { preset: 'es2015', symbols: false },
      ...(platform === 'node' && { manualChunks: chunkOf(), onlyExplicitManualChunks: true }),
      hoistTransitiveImports: false,
      minifyInternalExports: false,
      ...(platform === 'web' && format === 'cjs' && deferToNode),
    },
  };
}

/** A digest of all that the build reads. */
function digestOfInputs() {
  const sources = readdirSync('src', { recursive: true }).map((name) => join('src', name));
  const settings = ['package.json', 'package-lock.json', 'rollup.config.mjs', 'tsconfig.json'];
  const hash = createHash('sha256');
  for (const path of [...sources.sort(), ...settings])
    if (existsSync(path) && statSync(path).isFile()) hash.update(path).update(readFileSync(path));
  return hash.digest('hex');
}

export default function builds() {
  // As CommonJS, one set of declarations serves `import` and `require`. This file is written last, so
  // it also tells what `dist` was built from: npm asks for a build at each install, link and pack.
  const manifestPath = 'dist/types/package.json';
  const manifest = `${JSON.stringify({ type: 'commonjs', builtFrom: digestOfInputs() })}\n`;
  if (existsSync(manifestPath) && readFileSync(manifestPath, 'utf8') === manifest) process.exit();
  rmSync('dist', { recursive: true, force: true });

  const tsc = ['node_modules/typescript/bin/tsc', '--noCheck'];
  const declared = promisify(execFile)(process.execPath, tsc);
  const finish = {
    name: 'finish',
    writeBundle: () => declared.then(() => writeFileSync(manifestPath, manifest)),
  };

  const loadedOnDemand = {
    select: 'gate/select',
    tree: 'recorder/index',
    probes: 'probes/index',
    live: 'report/live',
    saving: 'profile/saving',
    chrome: 'trace/chrome',
  };
  return [
    build(
      'node',
      'cjs',
      {
        ...loadedOnDemand,
        ending: 'platform/node/ending/index',
        helper: 'symbols/helper-script',
        cli: 'cli/main',
        preload: 'cli/run/preload',
        usher: 'cli/attach/usher',
      },
      wrappers,
    ),
    build('web', 'cjs', loadedOnDemand),
    build('web', 'es', {}, importedWhole, finish),
  ];
}
