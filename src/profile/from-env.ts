import { awaitWatchdog, onEnding, regularly } from '#platform/ending/saves';
import { passOnSetting, setting } from '#platform/env';
import {
  absolute,
  checkWritable,
  exists,
  makeDirectory,
  removeFile,
  replaceFile,
} from '#platform/files/writing';
import { canRunHelper } from '#platform/helper';
import { beforeFirstFigure } from '../core/first-figure.js';
import { nesting } from '../core/nesting.js';
import { registry } from '../core/registry.js';
import { cannotWrite, describeValue, warn } from '../input/errors.js';
import { modeOf } from '../input/mode.js';
import { millisecondsOf } from '../input/time.js';
import { guard } from '../platform/guard.js';
import type { SavedRecent } from '../tree/saved.js';
import { HistoryKeeper } from './history-keeper.js';
import { lookAtMemory, watchForDeath, watchTestFiles } from './last-look.js';
import { keepLifetime } from './lifetime.js';
import { noteLimit } from './memory-log.js';
import type { Profile, Source } from './profile.js';
import { newSource, snapshotAs, withOwnSymbols } from './snapshot.js';
import { UNFINISHED, RUN } from './variables.js';

const DEFAULT_INTERVAL = 10;
const DEFAULT_HISTORY = '24h';
/** With an interval of no more seconds than this, the first periodic profile is as good as one at once. */
const SOON = 0.02;
/** The longest delay that a timer takes, in whole days. */
const MAX_INTERVAL = 24 * 86_400;
/** With more in its table of stacks, a profile takes some milliseconds to write. */
const MANY_NUMBERS = 50_000;
const REMOVED =
  'the directory of AKUKU_OUT was removed during the run, so any thread that had ended by then is missing';

export function keepProfileIn(out: string): void {
  const directory = absolute(out);
  const own = newSource();
  const source = { ...own, run: setting(RUN) || own.id };
  const path = absolute(directory, `tickmark-${source.pid}-${source.thread}-${source.id}.json`);
  const roll = setting(UNFINISHED);
  const lifetime = keepLifetime();
  const keptFor = historySetting();
  const history = keptFor > 0 ? new HistoryKeeper(directory, keptFor) : undefined;
  let warned = false;
  /** A large periodic profile is taken in one turn and written in another, which halves the pause. */
  let unwritten: Profile | undefined;

  function warnOnce(error: unknown): void {
    if (!warned) warn(cannotWrite('profiles', directory, error).message);
    warned = true;
  }
  function attempt(work: () => void): boolean {
    try {
      work();
      return true;
    } catch (error) {
      warnOnce(error);
      return false;
    }
  }
  const isUnderRun = (): boolean => Boolean(roll && exists(roll));
  const asOverhead = (work: () => void): boolean =>
    attempt(() => (nesting.recorded ? nesting.recorded.asOverhead(work) : work()));
  function take(as: Source, withSamples = true): Profile {
    // A build may clear the directory away. That of a `run` which is over has gone for good.
    if (!exists(directory) && (!roll || isUnderRun())) {
      makeDirectory(directory);
      registry.notes.add(REMOVED);
    }
    return { ...snapshotAs(as, { withSamples }), lifetime: lifetime() };
  }
  function write(profile: Profile, endsWindow = false): void {
    const text = JSON.stringify(profile);
    unwritten = undefined;
    // First, as it makes room on a full disk.
    if (endsWindow && history)
      attempt(() =>
        history.add(profile, text, (nesting.recorded?.takeRecent() ?? []) as SavedRecent[]),
      );
    replaceFile(path, text);
  }
  function save(as: Source, { withSamples = true, isLast = false } = {}): void {
    asOverhead(() => {
      const profile = take(as, withSamples);
      write(profile, isLast);
      // A launcher may not wait for this, which is why the positions were written first.
      if (isLast && profile.tree?.code && !isUnderRun() && canRunHelper())
        write(withOwnSymbols(profile));
    });
  }
  const unfinished: Source = { ...source, unfinished: true };
  function savePeriodically(): void {
    const profile = unwritten ?? take(unfinished);
    const isLarge = (profile.tree?.positions?.length ?? 0) > MANY_NUMBERS;
    if (isLarge && !unwritten) unwritten = profile;
    else write(profile, true);
  }

  const writable = attempt(() => {
    makeDirectory(directory);
    checkWritable(path);
  });
  // Descendants get a path that holds in any directory, or none, so as not to warn again.
  passOnSetting('AKUKU_OUT', writable ? directory : '');
  if (!writable) return;
  passOnSetting(RUN, source.run);
  const entry = roll && absolute(roll, `${source.pid}-${source.id}`);
  onEnding('the profile', (terminated) => {
    noteLimit(undefined);
    // Samples take long to fetch, and a launcher may kill the process within milliseconds.
    if (nesting.recorded?.isSampling) save(unfinished, { withSamples: false });
    const last = terminated ? unfinished : source;
    save(last, { isLast: true });
    if (!entry) return;
    guard('the last look at memory', () => lookAtMemory(() => save(last, { withSamples: false })));
    removeFile(entry);
  });
  beforeFirstFigure(awaitWatchdog);
  if (entry) attempt(() => replaceFile(entry, ''));
  if (entry) watchTestFiles();
  const seconds = intervalSetting();
  if (entry && seconds > 0) watchForDeath(() => save(unfinished, { withSamples: false }));
  if (seconds > 0)
    regularly(
      () => (unwritten ? 0 : seconds * 1000),
      'the periodic profiles',
      () => asOverhead(savePeriodically),
    );
  // A thread can be killed before it saves. This file lets the report say that one is missing.
  if (seconds === 0 || seconds > SOON) save(unfinished);
}

function intervalSetting(): number {
  const text = setting('AKUKU_INTERVAL')?.trim();
  const seconds = text ? Number(text) : DEFAULT_INTERVAL;
  if (seconds >= 0 && seconds <= MAX_INTERVAL) return seconds;
  const expected = `a number of seconds from 0 to ${MAX_INTERVAL}`;
  warn(
    `AKUKU_INTERVAL must be ${expected}, but is ${describeValue(text)}; using ${DEFAULT_INTERVAL}`,
  );
  return DEFAULT_INTERVAL;
}

/** For how many milliseconds past windows are kept. */
function historySetting(): number {
  const usual = modeOf(setting('AKUKU_ALL') ?? '') === 'on' ? DEFAULT_HISTORY : '0';
  const text = setting('AKUKU_HISTORY')?.trim() || usual;
  const ms = text === '0' ? 0 : millisecondsOf(text);
  if (ms === undefined)
    warn(
      `AKUKU_HISTORY must be a time such as 24h or 90m, or 0, but is ${describeValue(text)}; using ${usual}`,
    );
  return ms ?? millisecondsOf(usual) ?? 0;
}
