import { mkdtemp, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Statement } from './statement.mjs';

const PAYEES = ['Grocer', 'Rail "Express"', 'Rent; March', 'Pharmacy', 'Salary'];

function transactions(count) {
  return Array.from({ length: count }, (_, n) => ({
    bookedAt: new Date(Date.UTC(2024, 0, 1) + n * 700_000),
    payee: PAYEES[n % PAYEES.length],
    cents: ((n * 7919) % 40_000) - 20_000,
  }));
}

const directory = await mkdtemp(join(tmpdir(), 'statement-export-'));
try {
  const statement = new Statement({ locale: 'de-DE', timeZone: 'Europe/Berlin' });
  const file = join(directory, 'statement.csv');
  await writeFile(file, statement.render(transactions(36_000)));
  console.log(`Wrote ${(await stat(file)).size} bytes`);
} finally {
  await rm(directory, { recursive: true });
}
