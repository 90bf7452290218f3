const fs = require('node:fs/promises');
const os = require('node:os');
const path = require('node:path');
const Bluebird = require('bluebird');
const { startService } = require('../../support/index.cjs');
const publish = require('./publish.cjs');

function writeTheme(directory) {
  const names = Array.from({ length: 48 }, (_, n) => `section-${n}.css`);
  return Bluebird.map(names, (name, n) =>
    fs.writeFile(path.join(directory, name), `.section-${n} { margin: ${n}px }\n`.repeat(40)),
  );
}

const starting = startService({
  '/assets/': { delay: 55, json: { stored: true } },
  '/manifest': { delay: 40, json: { version: 18 } },
});

Bluebird.join(starting, fs.mkdtemp(path.join(os.tmpdir(), 'theme-')), (shop, directory) =>
  writeTheme(directory)
    .then(() => publish(directory, shop.url))
    .then(({ version }) => console.log(`Published version ${version}`))
    .finally(() => {
      shop.stop();
      return fs.rm(directory, { recursive: true });
    }),
);
