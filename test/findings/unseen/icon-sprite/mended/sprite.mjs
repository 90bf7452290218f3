import { createHash } from 'node:crypto';
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';

async function toSymbol(file) {
  const svg = (await readFile(file, 'utf8')).replace(/\n */g, '');
  return svg
    .replace('<svg', `<symbol id="${basename(file, '.svg')}"`)
    .replace('</svg>', '</symbol>');
}

export async function buildSprite(directory) {
  const files = (await readdir(directory)).filter((file) => file.endsWith('.svg'));
  const symbols = await Promise.all(files.map((file) => toSymbol(join(directory, file))));
  const sprite = `<svg>${symbols.join('')}</svg>`;
  const name = `sprite.${createHash('sha256').update(sprite).digest('hex').slice(0, 8)}.svg`;
  await writeFile(join(directory, name), sprite);
  return { name, icons: files.length };
}
