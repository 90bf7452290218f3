import { buildSync } from 'esbuild';
import { gzipSync } from 'node:zlib';

/** The size of all of `tickmark/off` in a page: bundled, minified and gzipped. */
export function offBundleBytes() {
  const { outputFiles } = buildSync({
    stdin: { contents: "export * from 'tickmark/off'", resolveDir: process.cwd() },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}
