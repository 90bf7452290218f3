import { createReadStream } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'csv-parse';
import { Inventory } from './inventory.mjs';

async function writeFeed(file, rows) {
  const lines = ['sku,warehouse,quantity'];
  for (let n = 0; n < rows; n++) lines.push(`sku-${n},${n % 2 ? 'north' : 'south'},${n % 40}`);
  await writeFile(file, lines.join('\n'));
}

async function readFeed(file) {
  const levels = [];
  for await (const row of createReadStream(file).pipe(parse({ columns: true }))) {
    const quantity = Number(row.quantity);
    if (!Number.isInteger(quantity)) throw new Error(`Bad quantity for ${row.sku}`);
    levels.push({ sku: row.sku.toUpperCase(), warehouse: row.warehouse, quantity });
  }
  return levels;
}

const directory = await mkdtemp(join(tmpdir(), 'stock-import-'));
const inventory = new Inventory(process.env.REDIS_URL, ['north', 'south']);
try {
  const feed = join(directory, 'feed.csv');
  await writeFeed(feed, 50_000);
  await inventory.clear();
  await inventory.save(await readFeed(feed));
  console.log(`${await inventory.count('north')} products in the north warehouse`);
  await inventory.clear();
} finally {
  await inventory.close();
  await rm(directory, { recursive: true });
}
