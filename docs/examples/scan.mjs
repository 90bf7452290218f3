// Reads, parses, hashes and compresses the files in node_modules, four at a time.
//
//   AKUKU=1 node docs/examples/scan.mjs [directory]

import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { dump, Timer, timer } from 'tickmark';

const MAX_FILES = 2000;
const disk = Timer.create({ name: 'disk' });

const list = disk.wrap('list', (directory) => readdir(directory, { withFileTypes: true }));
const read = disk.wrap('read', readFile);
const compress = timer.wrap('gzip', promisify(gzip));

async function findFiles(root) {
  const files = [];
  const directories = [root];
  while (directories.length > 0 && files.length < MAX_FILES) {
    const directory = directories.shift();
    for (const entry of await list(directory)) {
      const path = join(directory, entry.name);
      if (entry.isDirectory()) directories.push(path);
      else if (entry.isFile() && /\.(json|[cm]?js|md)$/.test(path)) files.push(path);
    }
  }
  return files.slice(0, MAX_FILES);
}

async function scan(path) {
  const bytes = await read(path);
  disk.add('file size', bytes.length);
  timer.time('sha256')(createHash('sha256').update(bytes).digest('hex'));
  if (path.endsWith('.json')) {
    try {
      timer.measure('parse', () => JSON.parse(bytes.toString()));
    } catch {
      timer.count('invalid JSON');
    }
  }
  timer.count('bytes saved', bytes.length - (await compress(bytes)).length);
  timer.count('files');
}

const files = await timer.measure('find files', () => findFiles(process.argv[2] ?? 'node_modules'));
const work = async () => {
  while (files.length > 0) await timer.measure('scan', () => scan(files.pop()));
};
await Promise.all([work(), work(), work(), work()]);
// `tickmark run` sets AKUKU_OUT, and prints the report itself.
if (!process.env.AKUKU_OUT) dump();
