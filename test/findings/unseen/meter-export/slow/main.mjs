import { mkdtemp, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { exportCsv } from './exporter.mjs';
import { readings } from './readings.mjs';

const directory = await mkdtemp(join(tmpdir(), 'meters-'));
try {
  const file = join(directory, 'readings.csv');
  const rows = await exportCsv(file, ['meter', 'slot', 'kwh', 'tariff'], readings(7500));
  const { size } = await stat(file);
  await writeFile(join(directory, 'manifest.json'), JSON.stringify({ rows, size }));
  console.log(`${rows} rows, ${size} bytes`);
} finally {
  await rm(directory, { recursive: true });
}
