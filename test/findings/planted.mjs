// Programs with planted faults, which MEND=all mends. The system tests and the benchmark run them.

import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const [SHOP, OTHERS] = ['../../docs/examples/shop', 'programs'].map(pathOf);

/** A fault is a kind, the span at fault, and some text on the line that a finding should name. */
const SHOP_FAULTS = [
  ['repeated', 'GET /orders/:id', 'for (const id of ids)'],
  ['queue', undefined, 'database.query('],
  ['wait', 'GET /report', 'SQL.salesFromScratch'],
  ['cpu', 'GET /search', 'function distinct'],
  ['stall', 'POST /cart/:id', 'function recomputeDiscounts'],
  ['growth'],
];

export const PROGRAMS = {
  shop: { cwd: SHOP, file: 'shop.mjs', faults: SHOP_FAULTS },
  'shop on PostgreSQL': {
    cwd: SHOP,
    file: 'shop.mjs',
    faults: SHOP_FAULTS,
    hasDatabase: true,
    // With two, the thread is the bottleneck on a slow machine, and the queue is then no fault.
    poolSize: 1,
  },
  forum: {
    cwd: OTHERS,
    file: 'forum.cjs',
    leaksIn: 'GET /avatars/:id',
    hasDatabase: true,
    faults: [
      ['repeated', 'GET /threads/:id', 'for (const id of ids)'],
      ['cpu', 'GET /rules', 'function renderRules'],
      ['stall', 'GET /login', 'pbkdf2Sync('],
      ['growth'],
    ],
  },
  gateway: {
    cwd: OTHERS,
    file: 'gateway.mjs',
    faults: [
      ['repeated', 'GET /basket/:id', '${prices}/3'],
      ['wait', 'GET /forecast', '200'],
      ['queue', undefined, '${stock}/15'],
    ],
  },
  release: {
    cwd: OTHERS,
    file: 'release.mjs',
    faults: [
      ['repeated', '', 'for (const file of files)'],
      ['cpu', '', 'kept.some|function withoutRepeats'],
      ['wait', '', 'await sleep('],
    ],
  },
  mailer: {
    cwd: OTHERS,
    file: 'mailer.mjs',
    hasDatabase: true,
    faults: [
      ['repeated', 'shift > digest', 'let reader'],
      ['stall', 'shift > invoice > attach', 'function layOutAttachment'],
      ['growth'],
    ],
  },
};

const spanOf = ({ path }) => path?.map(({ name }) => name).join(' > ');

/** On a slow machine a hot function also stalls the thread, and a cause gets only one finding. */
const isOfKind = ({ kind }, planted) => kind === planted || (planted === 'cpu' && kind === 'stall');

/** On a slow machine, loading a framework really takes the second from which start-up is reported. */
const isSlowStartUp = ({ text, time }) =>
  text.startsWith('During start-up, the program ') && time >= 1000;

/** Runs one under `run --all`, and sets all of its findings against what was planted. */
export async function examine(name, { url, mend = '', flags = [], visits } = {}) {
  const { cwd, file, faults, leaksIn, hasDatabase, poolSize } = PROGRAMS[name];
  const scratch = mkdtempSync(join(tmpdir(), 'tickmark-planted-'));
  const out = join(scratch, 'profile.json');
  const env = {
    PATH: process.env.PATH,
    MEND: mend,
    VISITS: visits,
    POOL_SIZE: poolSize,
    ...(hasDatabase && { DATABASE_URL: url }),
  };
  const tickmark = (...args) =>
    promisify(execFile)(process.execPath, [pathOf('../../dist/node/cli.cjs'), ...args], {
      cwd,
      env,
    });
  try {
    const { stderr } = await tickmark(
      'run',
      '--all',
      ...flags,
      '-o',
      out,
      '--',
      process.execPath,
      file,
    );
    const { stdout } = await tickmark(
      'report',
      out,
      '--view',
      'findings',
      '--top',
      '50',
      '-f',
      'json',
    );
    const findings = JSON.parse(stdout);
    const lineOf = (it) => readFileSync(join(cwd, it.file), 'utf8').split('\n')[it.line - 1];
    const isFound = ([kind, span, texts]) =>
      findings.some(
        (it) =>
          isOfKind(it, kind) &&
          spanOf(it) === span &&
          (!texts || (it.file && texts.split('|').some((text) => lineOf(it).includes(text)))),
      );
    const guilty = [leaksIn, ...faults.map(([, span]) => span)];
    return {
      printed: stderr,
      findings,
      missed: faults.filter((it) => !isFound(it)),
      innocent: findings.filter(
        (it) => it.path && !guilty.includes(spanOf(it)) && !isSlowStartUp(it),
      ),
      alarms: findings.filter(({ kind }) => kind !== 'cpu' && kind !== 'wait'),
    };
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
