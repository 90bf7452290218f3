/** Reads a `.heapsnapshot`, as a profile that has only the variables which hold the most. */

import { hashOf } from '#platform/sources/code';
import { createHash } from 'node:crypto';
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { formatShare } from '../../../format/number.js';
import { isLibraryFile, type SourceFile } from '../../../platform/place.js';
import { MAX_HOLDERS, type Holder } from '../../../profile/memory.js';
import { emptyProfile, type Profile } from '../../../profile/profile.js';
import type { Site as Written } from '../../../symbols/script.js';
import { clearProgress, showProgress } from '../../progress.js';
import { collectionsOf, type Collection } from './collections.js';
import { HeapGraph } from './graph.js';
import { ANY, Naming } from './naming.js';
import { isApplications, Program } from './program.js';
import { Retention } from './retention.js';

const HEAD_BYTES = 200;
/** The code that Node has loaded is no data of the program's. */
const LOADED = ['Module', 'ModuleJob', 'ModuleWrap', 'BuiltinModule'];
const TIMERS = ['Timeout', 'TimersList'];

export function looksLikeSnapshot(path: string): boolean {
  if (path === '-' || !statSync(path).isFile()) return false;
  const head = Buffer.alloc(HEAD_BYTES);
  withFile(path, (file) => readSync(file, head));
  return /^\ufeff?\s*\{\s*"snapshot"\s*:\s*\{/.test(head.toString());
}

function withFile<Result>(path: string, work: (file: number) => Result): Result {
  const file = openSync(path, 'r');
  try {
    return work(file);
  } finally {
    closeSync(file);
  }
}

export function profileOfSnapshot(path: string): Profile {
  try {
    return withFile(path, (file) =>
      profileOf(
        new HeapGraph(file, (part) =>
          showProgress(`reading the heap snapshot: ${formatShare(part)}`),
        ),
      ),
    );
  } finally {
    clearProgress();
  }
}

function profileOf(graph: HeapGraph): Profile {
  const retention = new Retention(graph);
  const program = new Program(graph);
  const collections = collectionsOf(graph, retention).filter(
    ({ what }) => what && !LOADED.includes(what),
  );
  const naming = new Naming(
    graph,
    retention,
    program,
    collections.map(({ node }) => node),
  );
  const files = new Map<string, SourceFile>();
  function placeOf({ file, line, text }: Written): { file: string; line: number } {
    if (text && !isLibraryFile(file))
      files.set(file, { file, directory: process.cwd(), hash: hashOf(text.source.text) });
    return { file, line };
  }

  function holderOf({ node, bytes, parts, what, sample }: Collection): Holder | undefined {
    const { text, site, declared, isOurs } = naming.nameOf(node);
    const made = program.functionNear(sample);
    const isTimers = TIMERS.includes(what) && !isApplications(site);
    // Node keeps a signal that is derived from others for as long as it has a listener.
    const isSignals = text.startsWith('gcPersistentSignals');
    const isPackages = site !== undefined && isLibraryFile(site.path);
    const place = isApplications(site) ? site : (made ?? (isPackages ? site : undefined));
    if (isOurs || (!place && !text.startsWith('globalThis') && !isTimers)) return undefined;
    const name = text.endsWith(ANY) ? text.slice(0, -ANY.length) : text || "Node's own";
    return {
      holder: isTimers ? "Node's timers" : isSignals ? "Node's abort listeners" : name,
      ...(place && placeOf((place === site && declared) || program.written(place))),
      bytes: Math.round(bytes),
      parts,
      what: isTimers ? 'timer' : isSignals ? 'AbortSignal' : what,
      ...(made && { made: placeOf(program.written(made)) }),
    };
  }

  const holders = joined(collections.flatMap((it) => holderOf(it) ?? []));
  const id = createHash('sha256').update(graph.sizes).digest('hex').slice(0, 16);
  return {
    ...emptyProfile(),
    sources: [{ id, pid: 0, thread: 0, title: 'heapsnapshot' }],
    tree: { outside: { total: 0, busy: 0 }, nodes: [], files: [...files.values()] },
    holders,
    snapshot: { bytes: Math.round(retention.held[0]) },
  };
}

const keyOf = ({ holder, file, line }: Holder): string => `${holder} ${file} ${line}`;

/** The few large parts of one variable are found one by one. */
function joined(all: Holder[]): Holder[] {
  const byKey = new Map<string, Holder>();
  for (const it of all.sort((a, b) => b.bytes - a.bytes)) {
    const known = byKey.get(keyOf(it));
    if (!known) byKey.set(keyOf(it), it);
    else known.bytes += it.bytes;
    if (known?.what === it.what) known.parts += it.parts;
  }
  return [...byKey.values()].sort((a, b) => b.bytes - a.bytes).slice(0, MAX_HOLDERS);
}

/** The later one's holders, each with how much it grew. */
export function grownSince(earlier: Profile, later: Profile): Profile {
  const before = new Map(earlier.holders!.map((it) => [keyOf(it), it.bytes]));
  const holders = later.holders!.map((it) => ({
    ...it,
    grew: it.bytes - (before.get(keyOf(it)) ?? 0),
  }));
  const { bytes } = later.snapshot!;
  return { ...later, holders, snapshot: { bytes, grew: bytes - earlier.snapshot!.bytes } };
}
