// Merging many profiles with the command, against only reading and parsing them.

import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { against, median, milliseconds, require } from '../measure.mjs';

const CLI = 'dist/node/cli.cjs';
const READ_AND_PARSE = `const fs = require('fs'), dir = process.argv[1];
  for (const name of fs.readdirSync(dir)) JSON.parse(fs.readFileSync(dir + '/' + name, 'utf8'));`;

const node = (...args) => execFileSync(process.execPath, args, { env: {}, encoding: 'utf8' });

/** Calls `measure` with a directory of profiles, each of 100 names with 100 values. */
function withProfiles(count, measure) {
  const { snapshot, timer } = require('tickmark');
  const scratch = mkdtempSync(join(tmpdir(), 'tickmark-bench-'));
  const directory = join(scratch, 'profiles');
  mkdirSync(directory);
  for (let file = 0; file < count; file++) {
    for (let name = 0; name < 100; name++) {
      const label = `name ${name}`;
      for (let i = 0; i < 100; i++) timer.add(label, 10 ** Math.random());
    }
    writeFileSync(join(directory, `${file}.json`), JSON.stringify(snapshot({ reset: true })));
  }
  try {
    return measure(directory, ['merge', directory, '-o', join(scratch, 'all.json')]);
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** What the command still holds when it has read everything, just as it writes. */
function retainedBytes(_, args) {
  const probe = `const fs = require('fs'), { renameSync } = fs;
    fs.renameSync = (...paths) => { gc(); console.log(process.memoryUsage().heapUsed); renameSync(...paths); };
    process.argv.splice(1, 0, 'tickmark'); require('./${CLI}');`;
  return Number(node('--expose-gc', '-e', probe, ...args));
}

/** What `AKUKU_OUT` adds to a figure that is taken once tickmark has loaded. */
function costOfSaving(figure) {
  const code = `require('tickmark').timer.count('n'); console.log(${figure})`;
  const read = (AKUKU_OUT) =>
    Number(
      execFileSync(process.execPath, ['-e', code], {
        env: { ...process.env, AKUKU_OUT },
        stdio: 'pipe',
      }),
    );
  return { value: median(Array.from({ length: 15 }, () => read('-') - read(''))) };
}

export const cases = [
  {
    name: "the watchdog's memory",
    unit: 'MB',
    run: () => costOfSaving('process.memoryUsage().rss / 1e6'),
  },
  {
    name: 'merging 10,000 profiles of 100 names',
    unit: '× parsing',
    atMost: 3,
    run: () =>
      withProfiles(10_000, (directory, args) => {
        const pairs = [1, 2, 3].map(() => [
          milliseconds(() => node(CLI, ...args)),
          milliseconds(() => node('-e', READ_AND_PARSE, directory)),
        ]);
        const [ours, bare] = [0, 1].map((i) => median(pairs.map((pair) => pair[i])));
        return against(ours, bare, 'ms');
      }),
  },
  {
    name: 'memory that merging keeps, for each file',
    unit: 'bytes',
    run() {
      const [few, many] = [1000, 5000].map((count) => withProfiles(count, retainedBytes));
      const detail = `${(few / 1e6).toFixed(1)} MB for 1,000, ${(many / 1e6).toFixed(1)} MB for 5,000`;
      return { value: (many - few) / 4000, detail };
    },
  },
];
