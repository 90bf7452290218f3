const { mkdtemp, rm, writeFile } = require('node:fs/promises');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { composeMessage } = require('./compose.cjs');

function subscribersOf(segment) {
  return Array.from({ length: 700 }, (_, i) => ({
    name: `Reader ${segment}-${i}`,
    email: `reader${i}@segment${segment}.example`,
    topics: ['gardens', 'bread & baking', 'cycling'].slice(i % 3),
  }));
}

async function main() {
  const outbox = await mkdtemp(join(tmpdir(), 'outbox-'));
  try {
    for (let segment = 0; segment < 6; segment++) {
      const messages = subscribersOf(segment).map(composeMessage);
      await writeFile(join(outbox, `${segment}.mbox`), messages.join('\n\n'));
      console.log(`segment ${segment}: ${messages.length} messages`);
    }
  } finally {
    await rm(outbox, { recursive: true });
  }
}

main();
