import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSprite } from './sprite.mjs';
import { Usage } from './usage.mjs';

const project = await mkdtemp(join(tmpdir(), 'icons-'));
const usage = new Usage(join(project, 'usage.log'));
try {
  for (let i = 0; i < 200; i++) {
    const svg = `<svg viewBox="0 0 24 24">\n  <circle cx="12" cy="12" r="${1 + (i % 11)}"/>\n</svg>`;
    await writeFile(join(project, `icon-${i}.svg`), svg);
  }
  usage.record('build started');
  const { name, icons } = await buildSprite(project);
  usage.record('build finished', { icons });
  await usage.flush();
  console.log(`${name}: ${icons} icons`);
} finally {
  await rm(project, { recursive: true });
}
