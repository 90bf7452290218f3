const fs = require('node:fs/promises');
const os = require('node:os');
const path = require('node:path');
const { parseLog, rank, totalsByAccount } = require('./usage.cjs');

function sampleLog(entries, accounts) {
  const lines = Array.from({ length: entries }, (_, n) =>
    JSON.stringify({
      account: `acct-${(n * 31) % accounts}`,
      status: n % 50 === 0 ? 503 : 200,
      bytes: 200 + ((n * 97) % 5000),
    }),
  );
  return lines.join('\n');
}

async function main() {
  const directory = await fs.mkdtemp(path.join(os.tmpdir(), 'usage-report-'));
  try {
    const log = path.join(directory, 'access.ndjson');
    await fs.writeFile(log, sampleLog(5200, 2500));

    const entries = parseLog(await fs.readFile(log, 'utf8'));
    const billable = entries.filter((entry) => entry.status < 500);
    const rows = rank(totalsByAccount(billable));
    await fs.writeFile(path.join(directory, 'usage.csv'), rows.map((r) => r.join(',')).join('\n'));
    console.log(`${rows.length} accounts, led by ${rows[0][0]} with ${rows[0][1]} bytes`);
  } finally {
    await fs.rm(directory, { recursive: true });
  }
}

main();
