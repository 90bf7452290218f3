const { mkdtemp, readFile, rm, writeFile } = require('node:fs/promises');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const log = require('./log.cjs');
const { reconcile } = require('./reconcile.cjs');

function sampleStatement(day) {
  return Array.from({ length: 5000 }, (_, i) => `INV-${i},${i % 997 ? 500 + i : day}`).join('\n');
}

async function main() {
  const invoices = new Map(Array.from({ length: 5000 }, (_, i) => [`INV-${i}`, 500 + i]));
  const directory = await mkdtemp(join(tmpdir(), 'ledger-'));
  try {
    for (let day = 1; day <= 15; day++) {
      const file = join(directory, `${day}.csv`);
      await writeFile(file, sampleStatement(day));
      const open = reconcile(await readFile(file, 'utf8'), invoices);
      log.info('statement reconciled', { day, open: open.length });
    }
  } finally {
    await rm(directory, { recursive: true });
  }
}

main();
