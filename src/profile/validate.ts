/** Checks that data is a whole and consistent profile, within limits, before anything is built from it. */

import { formatCount } from '../format/number.js';
import { isRecord } from '../input/checks.js';
import { badInput, describeValue } from '../input/errors.js';
import { checkHeap } from '../input/json-limits.js';
import {
  amount,
  count,
  eachRecord,
  fault,
  Fault,
  isCount,
  list,
  MAX_ITEMS,
  number,
  record,
  text,
  type Fields,
} from '../input/members.js';
import { keyOf, MAX_KEY, octaveOf } from '../stats/buckets.js';
import { FEW_VALUES } from '../stats/summary.js';
import { migrated } from './migration.js';
import { checkTree } from '../tree/validate.js';
import { MAX_READINGS } from './memory.js';
import { FORMAT, MAX_LISTED_RUNS, VERSION, type Profile } from './profile.js';

/** The octaves from each row's smallest magnitude to its largest, added up. They decide its memory. */
const MAX_OCTAVES = 2_000_000;

/** Roughly what a report takes of the heap for each. Its buckets are outside that. */
const ROW_BYTES = 3300;

export function checkVersion(what: string, version: unknown, newest: number): void {
  if (version === newest) return;
  throw badInput(
    isCount(version) && version > newest
      ? `a ${what} of version ${version}, but this tickmark reads up to version ${newest}: upgrade it`
      : `a ${what} of unknown version ${describeValue(version)}`,
  );
}

export function validate(data: unknown): Profile {
  if (!isRecord(data) || data.format !== FORMAT) {
    const hint =
      Array.isArray(data) && data[0]?.kind
        ? ' (it looks like a report; save snapshot() instead)'
        : '';
    throw badInput(`not a tickmark profile: it has no "format": "${FORMAT}"${hint}`);
  }
  checkVersion('profile', data.version, VERSION);
  try {
    checkProfile(data);
    if (data.lifetime !== undefined) checkRows('lifetime', data.lifetime);
    if (data.memory !== undefined) eachRecord('memory', data.memory, checkMemory);
    if (data.holders !== undefined) eachRecord('holders', data.holders, checkHolder);
    if (data.snapshot !== undefined) checkSnapshot(Object(data.snapshot));
    if (data.tree !== undefined) checkTree(data.tree);
  } catch (error) {
    throw error instanceof Fault ? badInput(`damaged profile: ${error.message}`) : error;
  }
  return migrated(data as unknown as Profile);
}

function checkSnapshot({ bytes, grew = 0 }: Fields): void {
  amount('snapshot.bytes', bytes);
  number('snapshot.grew', grew);
}

function checkProfile({ units, start, end, duration, runs, sources, notes, rows }: Fields): void {
  if (!isRecord(units) || units.time !== 'ms')
    throw fault('units.time', '"ms"', (units as Fields)?.time);
  if (number('start', start) > number('end', end)) throw fault('end', 'no earlier than start', end);
  amount('duration', duration);
  if (runs !== undefined) checkRuns(runs);
  for (const note of list('notes', notes, MAX_ITEMS)) text('every note', note);
  eachRecord('sources', sources, (source) => {
    text('id', source.id);
    text('title', source.title);
    text('run', source.run ?? '');
    number('started', source.started ?? 0);
    count('pid', source.pid);
    count('thread', source.thread);
  });
  checkRows('rows', rows);
}

function checkRows(member: string, rows: unknown): void {
  let octaves = 0;
  eachRecord(member, rows, (row) => (octaves += checkRow(row)));
  if (octaves > MAX_OCTAVES) {
    throw badInput(`its rows span more than the limit of ${formatCount(MAX_OCTAVES)} octaves`);
  }
  checkHeap((rows as unknown[]).length * ROW_BYTES);
}

/** Returns the octaves that the row spans. */
function checkRow(row: Fields): number {
  text('scope', row.scope);
  text('name', row.name);
  count('rejected', row.rejected ?? 0);
  if (row.kind === 'count') {
    number('sum', row.sum);
    for (const steps of ['rise', 'fall']) amount(steps, row[steps] ?? 0);
    return 0;
  }
  if (row.kind !== 'time' && row.kind !== 'value')
    throw fault('kind', 'time, value or count', row.kind);
  amount('covered', row.covered ?? 0);
  count('running', row.running ?? 0);
  count('dropped', row.dropped ?? 0);
  if (!('values' in row)) return checkSummary(row);
  const range = new KeyRange();
  for (const value of list('values', row.values, FEW_VALUES))
    range.include(keyOf(number('values', value)));
  return range.octaves;
}

function checkMemory(memory: Fields): void {
  for (const member of ['pid', 'thread']) count(member, memory[member]);
  text('title', memory.title);
  text('name', memory.name ?? '');
  number('started', memory.started);
  amount('limit', memory.limit ?? 0);
  number('serving', memory.serving ?? 0);
  for (const member of ['peak', 'atEnd'].filter((it) => memory[it] !== undefined)) {
    const { date, heap, external, confirmed = 0, underWay } = record(member, memory[member]);
    number(`${member}.date`, date);
    for (const bytes of [heap, external, confirmed]) amount(`a figure of ${member}`, bytes);
    if (underWay === undefined) continue;
    text(`${member}.underWay.kind`, record(`${member}.underWay`, underWay).kind);
    count(`${member}.underWay.count`, (underWay as Fields).count);
  }
  list('readings', memory.readings, MAX_READINGS).forEach((reading, i) => {
    if (!Array.isArray(reading) || reading.length < 5)
      throw fault(`readings[${i}]`, 'five numbers', reading);
    for (const figure of reading.slice(0, 6)) amount(`readings[${i}]`, figure);
  });
}

function checkHolder({
  holder,
  what,
  file,
  line,
  bytes,
  parts,
  made,
  grew,
  pid,
  thread,
}: Fields): void {
  for (const [member, value] of Object.entries({ holder, what, file: file ?? '' }))
    text(member, value);
  for (const [member, value] of Object.entries({ line, pid, thread })) count(member, value ?? 0);
  count('parts', parts);
  amount('bytes', bytes);
  number('grew', grew ?? 0);
  if (made === undefined) return;
  text('made.file', record('made', made).file);
  count('made.line', (made as Fields).line);
}

function checkRuns(data: unknown): void {
  const runs = record('runs', data);
  const total = count('runs.count', runs.count);
  eachRecord('runs.means', runs.means, (means) => {
    for (const member of ['scope', 'name', 'kind']) text(member, means[member]);
    if (count('count', means.count) > total || means.count === 0)
      throw fault('count', 'from 1 to runs.count', means.count);
    number('mean', means.mean);
    amount('m2', means.m2);
    if (means.each === undefined) return;
    const each = list('each', means.each, MAX_LISTED_RUNS);
    if (each.length !== means.count) throw fault('each.length', 'count', each.length);
    for (const mean of each) number('each', mean);
  });
}

function checkSummary(row: Fields): number {
  const total = count('count', row.count);
  number('sum', row.sum);
  number('carry', row.carry);
  number('centre', row.centre);
  number('drift', row.drift);
  number('squares', row.squares);
  const { estimated = 0, overweight = 0 } = row;
  if (count('estimated', estimated) > total) throw fault('estimated', 'at most count', estimated);
  amount('overweight', overweight);
  if (number('min', row.min) > number('max', row.max)) throw fault('max', 'at least min', row.max);

  const pairs = list('buckets', row.buckets, 2 * (2 * MAX_KEY + 1));
  const range = new KeyRange();
  let key = 0;
  let counted = 0;
  for (let i = 0; i < pairs.length; i += 2) {
    const step = pairs[i] as number;
    const size = pairs[i + 1];
    if (!Number.isInteger(step) || (i > 0 && step < 1) || Math.abs((key += step)) > MAX_KEY) {
      throw fault(`buckets[${i}]`, `a step up to a key within ±${formatCount(MAX_KEY)}`, step);
    }
    if (!isCount(size) || size === 0) throw fault(`buckets[${i + 1}]`, 'a count above 0', size);
    counted += size;
    range.include(key);
  }
  if (counted !== total) throw fault('count', `${counted}, as in buckets`, total);
  if (keyOf(row.min as number) !== pairs[0]) throw fault('min', 'in the first bucket', row.min);
  if (keyOf(row.max as number) !== key) throw fault('max', 'in the last bucket', row.max);
  return range.octaves;
}

/** The magnitudes that a row's keys reach. */
class KeyRange {
  private least = MAX_KEY;
  private greatest = 0;

  include(key: number): void {
    if (key === 0) return;
    this.least = Math.min(this.least, Math.abs(key));
    this.greatest = Math.max(this.greatest, Math.abs(key));
  }

  get octaves(): number {
    return Math.max(octaveOf(this.greatest) - octaveOf(this.least) + 1, 0);
  }
}
