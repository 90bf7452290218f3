import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { marked } from 'marked';
import { createRepository } from '../../support/index.cjs';
import { currentRevision, lastUpdated } from './history.mjs';

async function renderPage(root, file, date) {
  const html = marked.parse(await readFile(join(root, file), 'utf8'));
  return `<article>${html}<footer>Updated on ${date}</footer></article>`;
}

async function build(root) {
  const files = (await readdir(join(root, 'docs'))).map((name) => `docs/${name}`);
  const [revision, dates] = await Promise.all([currentRevision(root), lastUpdated(root, files)]);
  const pages = await Promise.all(files.map((file) => renderPage(root, file, dates.get(file))));
  const manual = `<!doctype html><title>Manual ${revision}</title>${pages.join('\n')}`;
  await writeFile(join(root, 'manual.html'), manual);
  console.log(`Built ${pages.length} pages at ${revision}, the first from ${dates.get(files[0])}`);
}

const root = await mkdtemp(join(tmpdir(), 'docs-builder-'));
try {
  await createRepository(root, 600);
  await build(root);
} finally {
  await rm(root, { recursive: true });
}
